#include "threads.h"

#include <gtest/gtest.h>

#include "support/files.h"

namespace fathom::cli {
namespace {

TEST(CpuQuota, IsTheTightestOfAGroupAndItsParents) {
  const TempFolder root;
  std::filesystem::create_directories(root / "pod/job");
  save_bytes(root / "membership", "0::/pod/job\n");
  save_bytes(root / "pod/job/cpu.max", "max 100000\n");
  EXPECT_EQ(cpu_quota(root / "membership", root / ""), std::nullopt);
  save_bytes(root / "pod/cpu.max", "250000 100000\n");
  save_bytes(root / "cpu.max", "800000 100000\n");
  EXPECT_EQ(cpu_quota(root / "membership", root / ""), 3);
  save_bytes(root / "pod/job/cpu.max", "1000 100000\n");
  EXPECT_EQ(cpu_quota(root / "membership", root / ""), 1);
}

TEST(CpuQuota, ReadsVersionOneInsideAContainer) {
  const TempFolder root;
  std::filesystem::create_directories(root / "cpu");
  save_bytes(root / "membership", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/\n");
  save_bytes(root / "cpu/cpu.cfs_period_us", "50000\n");
  save_bytes(root / "cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cpu_quota(root / "membership", root / ""), std::nullopt);
  save_bytes(root / "cpu/cpu.cfs_quota_us", "100000\n");
  EXPECT_EQ(cpu_quota(root / "membership", root / ""), 2);
}

}  // namespace
}  // namespace fathom::cli
