// The constants of the numerical core that were set by measurement or by a margin, each with its reason.
// docs/algorithm.md explains the terms.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fathom::tuning {

// Accuracy. An error in z moves a pixel by that error over its derivative.

/// A derivative must be this many times any one error. So many errors in a row then move the pixel by an
/// eighth of what is allowed.
constexpr double kMargin = 0x1p23;
constexpr double kErrorsInARow = 0x1p10;
/// Where an orbit stays contracted for more steps than this, the margin grows with them.
constexpr double kCoveredDwell = 256;
/// Jumps start out right to this many bits, and probe pixels may ask for more...
constexpr double kJumpBits = 20;
/// ...but they are too few to find the pixels that any error at all moves across a crease.
constexpr double kCreaseJumpBits = 28;
/// Beyond this, the fault may as well lie with the margin.
constexpr double kJumpBitsAlone = 32;
/// Beyond this tolerance a third term gains too little to go further for.
constexpr double kWidestCubic = 0x1p-4;
/// A jump is as right as a double here.
constexpr double kExactJumpBits = 50;
/// Where an offset may stay at many more pixels' worth of its derivative than this, its jumps are shortened.
constexpr double kUsualSpread = 0x1p7;
/// The share of a pixel by which a series may be wrong.
constexpr double kSeriesDisplacement = 2e-5;
/// With a derivative of this many times |z|, a double's errors have grown to a hundredth of z.
constexpr double kLostRatio = 0x1p30;
/// A frame may have one wrong pixel in 10,000, and far from all of its pixels are lost.
constexpr double kNegligibleRevival = 3e-5;
/// Rounding alone moves a pixel by about so many bits.
constexpr double kDoubleBits = 48;

// The reference.

/// No move of the reference shifts the picture by more than this share of a pixel.
constexpr double kReferenceShift = 0x1p-56;
/// With no limit given, an orbit that neither settles nor spreads is parabolic, and would never end.
constexpr std::int64_t kParabolicLength = std::int64_t{1} << 26;
/// In a shallow view a long orbit only buys speed.
constexpr std::int64_t kShallowLength = std::int64_t{1} << 22;
/// An error in Z is the same share of error in a pixel's offset, and some 1e8 of them must not add up to a
/// millionth.
constexpr double kWaypointTolerance = 0x1p-46;
/// The distance to a crease only decides on which side of it a pixel is.
constexpr double kCreaseTolerance = 0x1p-40;
/// From here on a product takes far longer than waking a second thread.
constexpr std::int64_t kParallelBits = 20'000;
/// Below this a transform takes little longer than handing half of it to another thread.
constexpr int kLeastLimbsOnTwoThreads = 2048;

// Leaps and jumps.

/// A shorter leap costs more than its steps.
constexpr std::int64_t kShortestLeap = 32;
/// However loose the tolerance, the end of a leap is as right as the double that stores it.
constexpr double kLeastLeapBits = 56;
/// For the rounding errors of all the steps that a series is made of.
constexpr std::int64_t kSeriesGuardBits = 48;
/// Shorter returns than the longest few are left to the dips inside those.
constexpr std::size_t kLeapCandidates = 6;
/// A series' constant has the error of the orbit's first steps, which repeats as they do, so it may be this
/// many times the tolerance.
constexpr double kRepeatedError = 0x1p8;
/// A series is built once going without it has cost this many times as much. It may never be needed again,
/// and an orbit that gains nothing should lose next to nothing.
constexpr double kSeriesPatience = 1.5;
/// Within this share of a run's radius, a jump takes a chart through it as exactly as its steps would.
constexpr double kAllButLinear = 0x1p-28;
/// A dip stays above its neighbours in the tree if it is below this share of theirs.
constexpr double kSimilarDepth = 0.5;

// Stages.

/// A pixel rebases when |z| < this times the power times |d|. That is a little early, so that pixels which
/// no jump would take gather at the start of the orbit, where they fill vectors.
constexpr double kRebaseRatio = 1.5;
/// Where ladders or direct iteration would serve it better, it rebases at this share of epsilon Z, which is
/// too much for jumps: at a leap, or at a run of steps beyond that index.
constexpr double kEarlyRebase = 1.0 / 16;
constexpr std::int64_t kEarlyRebaseFrom = 256;
/// A pixel keeps its own c while z^p is within this factor of what c can change it by. Another c would
/// move a chaotic pixel by nothing, but would change how long such pixels last.
constexpr double kOwnParameter = 0x1p7;
/// If pixels were far only from a larger derivative than this, too little of their work would be left.
constexpr double kLatestFar = 0x1p-12;
/// Once far, a pixel may go on directly down to this share of that derivative. Its c is one error, not many.
constexpr double kFarSlack = 0x1p-8;
/// A shorter jump costs more than its steps...
constexpr std::int64_t kShortestJump = 5;
/// ...and one shorter than this, more than direct iteration of them.
constexpr std::int64_t kShortestJumpOverDirect = 24;
/// What it costs to move a pixel to another batch, in jumps.
constexpr std::size_t kJumpsPerTransfer = 4;
/// Direct iteration looks at its pixels after this many steps.
constexpr int kDirectRun = 8;
/// Where there are ladders it offers them the pixels after so many runs. Primes meet every phase of a cycle.
constexpr int kDirectRunByLadders = 11;
constexpr int kDirectRunsByLadders = 13;
/// Near pixels that may become far are looked at after so many.
constexpr std::int64_t kNearDirectRuns = 16;
/// With fewer pixels, a series of their own costs more than it saves.
constexpr std::size_t kPixelsPerSeries = 64;
/// A move of a series costs as much as a few hundred pixels' do, and those may have a ladder.
constexpr std::int64_t kMostSeriesMoves = 1 << 10;
/// Evaluating a series costs about as much as this many steps.
constexpr std::int64_t kSeriesCost = 3;
/// A pass over a batch costs as much as this many pixels in it.
constexpr std::int64_t kPassCost = 64;
/// Working out the jump of a leap costs this many.
constexpr std::int64_t kLeapCost = 512;

// The inside.

/// Near pixels are first searched for a cycle after this many steps, and then after so many times as many.
constexpr std::int64_t kFirstHorizon = 1 << 9;
/// In a deep view that is at least this many of its last closest return.
constexpr std::int64_t kPeriodsToHorizon = 4;
constexpr int kHorizonGrowth = 8;
/// The search for a cycle gets one move on the tree for so many in the kernel, and one on a rung for so many.
/// Each is about a tenth of the time.
constexpr std::int64_t kTreeMoveCost = 4096;
constexpr std::int64_t kRungMoveCost = 96;
/// A rung counts once more for so many of its terms.
constexpr int kTermsPerMove = 2;
/// Each search may take this many more moves on the tree than the tile has cost.
constexpr std::int64_t kLeastSearch = 128;
/// While no pixel of a tile has had a cycle, each failure passes over so many times as many as the last.
constexpr std::int64_t kHopelessOnTree = 32;
constexpr std::int64_t kHopelessOnRungs = 4;
/// At the last one, after which pixels stay undecided, a proof is worth this many though it saves no time.
constexpr std::int64_t kLastProofMoves = 8;
/// In a view of slow pixels, the centre's cycle is worth a few hundredths of a second.
constexpr std::int64_t kCentralCycleMoves = 1 << 16;
/// Near a cusp, each round of Newton's method only halves the error.
constexpr int kMostNewtonRounds = 24;
/// In a cardioid of any power, the return at the period stretches by less than e. Bulbs are distorted.
constexpr double kMostStretch = 8;
/// An orbit that is back within this share of its start has had a whole period.
constexpr double kSamePoint = 0x1p-20;
/// Before any pixel of a tile is iterated, some are searched for the sake of their discs: each for so many
/// moves on rungs, until so many more have failed than have not, or up to the last number.
constexpr std::int64_t kEarlySearchMoves = 256;
constexpr int kEarlyFailures = 2;
constexpr int kMostEarlySearches = 48;
/// Rounding could put a multiplier that is nearer to 1 than this on either side of it.
constexpr double kLeastRoom = 0x1p-44;
/// Within a period an attracted orbit may stretch, but not by this much.
constexpr double kMostGainInAPeriod = 0x1p48;
/// Nearer to the edge than so many pixels, the disc that is proven inside holds no other.
constexpr double kLeastInsideDistance = 4;
/// Each paused pixel is held against the discs, and the smallest are not worth a look.
constexpr std::size_t kMostDiscs = 24;
/// An orbit with more closest returns is creeping, and contracts by itself.
constexpr int kMostPeriodGuesses = 200;
/// A proof takes rungs that shift c by less than this share of a pixel.
constexpr double kLargestProofShift = 0x1p-9;

// Ladders.

/// They are built for views whose pixels cost more moves than this each.
constexpr std::int64_t kSlowPixel = 2048;
/// A rung's relative error at its edge. Chaotic pixels need only that it changes no drift measurably.
constexpr double kRungError = 0x1p-20;
/// A rung that does not hold at its edge is tried again at this share of it.
constexpr double kEdgeStride = 1 / 1.05;
/// What doubles may get wrong in a rung that has no part at full precision.
constexpr double kOuterRungRounding = 0x1p-30;
/// One of the first order must be this right, and each further order spares it a bit.
constexpr double kPlainRungError = 0x1p-47;
/// What a rung leaves out counts only at its very edge, so one use in this many needs the whole margin.
constexpr double kUsesPerEdge = 64;
/// A term in u that moves no pixel by this much is left out.
constexpr double kNegligibleShift = 0x1p-14;
/// Rounding errors partly cancel, so a thousand add up to this much less than their sum.
constexpr double kRoundingLuck = 16;
/// A rung reaches no further than this many times the z^p that doubles some point of its orbit.
constexpr double kWidestRung = 2;
/// A pixel that a rung would take to within this share of its end stays on the reference, which it is about
/// to follow, unless its derivative is at least the second share.
constexpr double kNearRungEnd = 0x1p-4;
constexpr double kSpreadAtRungEnd = 0x1p-12;
/// The most that c may bend a rung, which is of second order in it.
constexpr double kRungDrift = 0x1p-6;
/// A rung costs several plain steps.
constexpr std::int64_t kLeastRungSteps = 6;
/// One about a cycle has the highest order, and costs as much as this many periods.
constexpr std::int64_t kLeastRungPeriods = 16;
/// A rung takes its stripes from the reference. After one of this length, they have faded before any escape.
constexpr std::int64_t kLeastStripedRungSteps = 64;
/// After this many rungs pixels leave a ladder, in case another stage suits them better by now.
constexpr int kRungsPerVisit = 1024;
constexpr int kRungsPerVisitByCycle = 12;
/// The last one in so many leaves too, and comes back when there are others to fill its vector.
constexpr std::size_t kEntrantsPerStraggler = 4;
/// Ladders further from a cycle start from a near return after about so many periods. A shorter one is not
/// near enough to be doubled often, and a longer one takes too long to build.
constexpr std::int64_t kLeastTurnPeriods = 100;
constexpr std::int64_t kMostTurnPeriods = 1024;
/// Each is this share as far from 0 as the one before, so that their discs overlap, down to the second share.
constexpr double kOuterStride = 0.65;
constexpr double kOutermost = 0.1;
/// A gate with more petals has too little room in each.
constexpr int kMostPetals = 5;
/// The way through a gate starts after so many turns of its petals. Pixels are offered it every few turns.
constexpr int kTurnsToEntry = 8;
/// A transit's relative error where pixels are expected, and that of each of its parts. It is used up to so
/// many times as far out.
constexpr double kTransitError = 0x1p-30;
constexpr double kTransitPartError = 0x1p-46;
constexpr double kWidestTransit = 4;
/// A transit ends when so many ever shorter parts would spoil it.
constexpr int kTransitTries = 3;
/// More would take over half a second to join.
constexpr int kMostTransitParts = 2048;
/// An orbit that has taken so many times the longest rung is not coming out.
constexpr std::int64_t kLongestPassage = 4;
/// A rung that is a copy of the formula is taken so many times between looks at its pixels.
constexpr int kCopyRun = 32;
/// A cycle is worth a ladder of its own if the logarithm of its multiplier is within this of 0.
constexpr double kNeutral = 0.05;

// Probes.

/// Enough to fill batches, and few enough to share among threads.
constexpr std::size_t kProbesPerCall = 512;
/// The share of the allowed error that probes may use. Errors have a long tail, and a frame has a thousand
/// pixels for each probe.
constexpr double kProbeError = 0.08;
/// Each call of a check may cost this share of the frame, or else that many moves.
constexpr double kCheckShare = 0x1p-9;
constexpr double kLeastCheckBudget = 0x1p24;
/// Probes take every step only up to this count, or one for so many pixels of the image.
constexpr std::int64_t kLeastSteppedCount = 1 << 15;
constexpr std::int64_t kPixelsPerSteppedStep = 64;

// The automatic iteration limit. Costs are in moves.

constexpr std::int64_t kLeastLimit = 4096;
/// The rounds before the last then cost a seventh of it.
constexpr std::int64_t kLimitGrowth = 8;
/// Undecided probes beyond these add time, and tell no more.
constexpr std::size_t kRetriedProbes = 96;
/// A fifth of the share of undecided pixels that draws a warning.
constexpr double kNegligibleShare = 0.001;
/// A frame of such pixels takes a few seconds, whatever that decides...
constexpr double kCheapPixel = 1 << 14;
/// ...and this much more may be spent for each pixel that is decided.
constexpr double kCostOfDeciding = 1 << 22;
/// Probes stop at about a second, and at a tenth of that if they are deciding nothing in a picture that is
/// mostly there, as in the Burning Ship's chaotic regions.
constexpr double kDearestProbe = 1 << 23;
constexpr double kFruitlessProbe = 1 << 19;

// Sparse tiles.

/// Scattered pixels cost about a tenth more, so this share of a strip must be easy to fill in.
constexpr double kLeastPlainShare = 0.2;
/// A coarser first grid would save few samples, and a call of the kernel waits for its slowest.
constexpr int kCoarsestSparseStep = 4;
/// Nodes are at least this many gaps from the set. The true distance is over half the estimate, so no part of
/// the set lies between them.
constexpr float kLeastSparseDistance = 2;
/// A curve is smooth if its second differences are below this times (gap / distance)^2, and the noise of
/// jumps. A crease or a step of the count is not. They are in counts, and in shares of the distance.
constexpr float kSparseBend = 2;
constexpr float kSparseNoise = 0.01F;

}  // namespace fathom::tuning
