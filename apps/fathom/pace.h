#pragma once

#include <optional>
#include <vector>

namespace fathom::cli {

/// Tells how long a phase has left, but only while its progress gives reason to believe it.
class Pace {
 public:
  /// Neither argument may fall from one call to the next.
  void observe(double seconds, double fraction);
  /// Empty unless both halves of the time so far went at about the same rate, and the end is not overdue.
  std::optional<double> seconds_left(double now) const;

 private:
  struct Mark {
    double seconds;
    double fraction;
  };

  std::vector<Mark> marks_;  // Ever further apart; the last is the latest advance.
};

}  // namespace fathom::cli
