#pragma once

#include <filesystem>
#include <optional>

namespace fathom::cli {

/// The tightest CPU quota on this process's control groups and their parents, rounded up to whole CPUs.
std::optional<int> cpu_quota(const std::filesystem::path& membership = "/proc/self/cgroup",
                             const std::filesystem::path& mount = "/sys/fs/cgroup");

/// The CPUs that this process may use, by its affinity and its quota.
int default_threads();

}  // namespace fathom::cli
