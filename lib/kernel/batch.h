#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace fathom {

/// Pixels that are at the same point of the same orbit, as one array of doubles per field. They are
/// packed, so vectors are full, and in no particular order. Lanes past the last pixel hold junk.
class Batch {
 public:
  static constexpr std::size_t kCapacity = 4096;
  static constexpr int kMaxFields = 16;
  /// One bit for each pixel, and zeros to the end of the word after the last one.
  using Marks = std::array<std::uint64_t, kCapacity / 64 + 2>;

  Batch();

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  void resize(std::size_t size) { size_ = size; }

  /// The place of a pixel. Its field f is `kStride` f further on.
  double* at(std::size_t index) { return data_->values.data() + index; }
  // Room for a few vectors of junk, and an odd number of cache lines, so that fields do not collide.
  static constexpr std::size_t kStride = kCapacity + 72;

  /// Takes over all the pixels of `other`, with their first `fields` fields.
  void absorb(Batch& other, int fields);
  /// Moves the `marked` pixels to `other`. It may use the empty batch `spare`, and spoils `marks`.
  void give(Marks& marks, std::size_t marked, Batch& other, Batch& spare, int fields);

 private:
  void move_marked(const Marks& marks, Batch& other, int fields);
  template <class FieldCount>
  void move_fields(const Marks& marks, Batch& other, FieldCount fields);

  struct alignas(64) Storage {
    std::array<double, kMaxFields * kStride> values;
  };
  std::unique_ptr<Storage> data_;
  std::size_t size_ = 0;
};

/// A thread's stack of batches, kept from tile to tile.
class Workspace {
 public:
  /// An empty batch until the end of the scope.
  class Lease {
   public:
    explicit Lease(Workspace& workspace) : workspace_(workspace), batch_(workspace.push()) {}
    ~Lease() { --workspace_.used_; }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;

    Batch& operator*() const { return batch_; }
    Batch* operator->() const { return &batch_; }

   private:
    Workspace& workspace_;
    Batch& batch_;
  };

 private:
  Batch& push() {
    if (used_ == batches_.size()) batches_.push_back(std::make_unique<Batch>());
    batches_[used_]->resize(0);
    return *batches_[used_++];
  }

  std::vector<std::unique_ptr<Batch>> batches_;
  std::size_t used_ = 0;
};

}  // namespace fathom
