#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace fathom {

/// The text in each frame's file that says which sequence it belongs to, and where.
class Stamp {
 public:
  struct Setting {
    std::string name;  ///< As the user knows it, for messages.
    std::string value;
  };

  explicit Stamp(std::vector<Setting> settings) : settings_(std::move(settings)) {}

  std::string text(int frame) const;

  /// All of a stamp's text but the frame's number; empty if it is damaged.
  static std::string series_of(std::string_view text);
  /// Of a setting, or of "frame".
  static std::string value_in(std::string_view text, std::string_view name);

  /// Whether the file is this very frame, with nothing damaged.
  bool is_finished(const std::filesystem::path& path, int frame) const;

  /// Why the file is not one of this sequence. Empty if it is, and also if it is missing or damaged.
  std::string conflict(const std::filesystem::path& path) const;

 private:
  std::string difference(std::string_view stored) const;

  std::vector<Setting> settings_;
};

}  // namespace fathom
