#include "kernel/batch.h"

#include <algorithm>
#include <bit>
#include <type_traits>
#include <utility>

namespace fathom {

// Left uninitialised, so that the pages of a batch that stays small are never touched.
Batch::Batch() : data_(std::make_unique_for_overwrite<Storage>()) {}

void Batch::absorb(Batch& other, int fields) {
  if (other.size_ > size_) std::swap(*this, other);
  if (other.empty()) return;
  for (int field = 0; field < fields; ++field) {
    std::copy_n(other.at(field * kStride), other.size_, at(field * kStride + size_));
  }
  size_ += std::exchange(other.size_, 0);
}

void Batch::give(Marks& marks, std::size_t marked, Batch& other, Batch& spare, int fields) {
  if (marked == size_) return other.absorb(*this, fields);
  if (marked <= size_ / 2) return move_marked(marks, other, fields);

  // It is less work to move those that stay.
  for (std::size_t word = 0; word <= size_ / 64; ++word) marks[word] = ~marks[word];
  marks[size_ / 64] &= (std::uint64_t{1} << (size_ % 64)) - 1;
  move_marked(marks, spare, fields);
  other.absorb(*this, fields);
  std::swap(*this, spare);
}

void Batch::move_marked(const Marks& marks, Batch& other, int fields) {
  // The usual count gets a loop that is unrolled.
  constexpr int kUsualFields = 6;
  if (fields == kUsualFields) return move_fields(marks, other, std::integral_constant<int, kUsualFields>());
  move_fields(marks, other, fields);
}

// From the back, so that the last pixel, which fills each hole, is never a marked one.
template <class FieldCount>
void Batch::move_fields(const Marks& marks, Batch& other, FieldCount fields) {
  double* const first = at(0);
  double* filler = at(size_);
  double* target = other.at(other.size_);
  for (std::size_t word = size_ / 64 + 1; word-- > 0;) {
    for (std::uint64_t bits = marks[word]; bits != 0; ++target) {
      const int bit = 63 - std::countl_zero(bits);
      bits ^= std::uint64_t{1} << bit;
      double* const hole = first + word * 64 + bit;
      --filler;
      for (std::size_t field = 0; field < fields * kStride; field += kStride) {
        target[field] = hole[field];
        hole[field] = filler[field];
      }
    }
  }
  size_ = filler - first;
  other.size_ = target - other.at(0);
}

}  // namespace fathom
