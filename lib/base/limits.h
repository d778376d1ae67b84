// What fathom accepts. docs/locations.md lists these for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fathom::limits {

constexpr std::size_t kFileBytes = std::size_t{32} << 20;
constexpr std::size_t kPipedImageBytes = std::size_t{512} << 20;  // An image file has no limit.
constexpr int kNesting = 32;
constexpr std::size_t kValues = 100'000;  // Keys and values in one file.
constexpr std::size_t kDigits = 2'000'000;
constexpr std::int64_t kMaxZoomExponent = 1'000'000;
constexpr std::int64_t kMinZoomExponent = -9;
constexpr double kCoordinate = 1e9;
constexpr int kImageSide = 250'000;
constexpr int kSamples = 1024;
constexpr std::int64_t kIterations = 1'000'000'000'000'000;  // Exact in a double, with room to spare.
constexpr int kPower = 70;
constexpr std::size_t kFormulaSteps = 64;
constexpr double kMinEscapeRadius = 2;
constexpr double kMaxEscapeRadius = 1e100;
constexpr double kDegrees = 1e9;
constexpr double kMatrixEntry = 1e30;  // The largest entry's size lies between its inverse and this.
constexpr double kMatrixSkew = 1e15;   // The ratio of the singular values.

}  // namespace fathom::limits
