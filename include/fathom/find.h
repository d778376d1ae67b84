// New places from a view. Each result keeps the view's formula, size and look, and is the same for any
// number of threads. Where there is none, an Error says why.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

struct FindOptions {
  bool misiurewicz = false;          ///< Looks for the centres of spirals and branches, not for minibrots.
  int count = 1;                     ///< The most places to return.
  bool near_centre = false;          ///< For a single place, prefers the nearest to the lowest period.
  double stop_at = 1;                ///< The share of the way to a minibrot that its view zooms.
  std::string zoom = {};             ///< The zoom of the results instead, if it is not empty.
  std::filesystem::path cache = {};  ///< A folder from which a long search resumes, if it is not empty.
};

/// Locations centred on different minibrots or Misiurewicz points in view, lowest period first.
std::vector<Location> find_places(const Location& view, const FindOptions& options, Monitor& monitor);

constexpr int kMostMorphings = 24;  ///< Each nearly doubles the period, and adds half to the digits.

/// The view of the last of that many Julia morphings, which start from a minibrot in view.
Location morph(const Location& view, int morphings, std::uint64_t seed, Monitor& monitor,
               const std::filesystem::path& cache = {});

/// The same view, with the transform that undoes its stretch.
Location unskew(const Location& view, Monitor& monitor);

}  // namespace fathom
