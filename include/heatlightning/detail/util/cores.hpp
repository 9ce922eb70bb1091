// How many cores this process may use.
#pragma once

#include <fstream>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// The tightest quota, in cores, of a process's control groups and those above them. `groups` is its list of them, and
/// `root` where they are mounted. Both of Linux's versions are read.
[[gnu::cold]] inline double cpu_quota(const std::string& groups, const std::string& root) {
  double least = infinity;
  std::ifstream list(groups);
  for (std::string line; std::getline(list, line);) {
    const std::size_t kinds = line.find(':') + 1;
    const std::size_t path = line.find(':', kinds) + 1;
    const bool unified = path == kinds + 1;
    if (path == 0 ||
        !(unified || (',' + line.substr(kinds, path - kinds - 1) + ',').find(",cpu,") != std::string::npos))
      continue;
    const std::string top = unified ? root : root + "/cpu";
    for (std::string folder = top + line.substr(path); folder.size() >= top.size(); folder.erase(folder.rfind('/'))) {
      double quota = 0, period = 0;
      std::ifstream limit(folder + (unified ? "/cpu.max" : "/cpu.cfs_quota_us"));
      limit >> quota >> period;
      if (!unified) std::ifstream(folder + "/cpu.cfs_period_us") >> period;
      if (quota > 0 && period > 0) least = std::min(least, quota / period);
      if (folder.size() == top.size()) break;
    }
  }
  return least;
}

inline unsigned available_cores() {
  unsigned cores = std::max(1U, std::thread::hardware_concurrency());
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) cores = static_cast<unsigned>(CPU_COUNT(&mask));
  static const double quota = cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup");
  if (quota < cores) cores = static_cast<unsigned>(round_up(quota));
#endif
  return cores;
}

}  // namespace heatlightning::detail
