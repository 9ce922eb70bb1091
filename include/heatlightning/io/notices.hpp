// How readers and repairs say what they left out, changed or could not be sure of.
#pragma once

#include <cstdio>
#include <functional>
#include <string>

#include "text.hpp"

namespace heatlightning {

namespace io {

/// Is told one line at a time. An empty one is told nothing.
using Notify = std::function<void(const std::string&)>;

/// The default, so that nothing is changed in silence.
inline void to_standard_error(const std::string& notice) { std::fprintf(stderr, "%s\n", notice.c_str()); }

}  // namespace io

namespace detail {

template <class... Parts>
void tell(const io::Notify& notify, const Parts&... parts) {
  if (notify) notify(text(parts...));
}

/// One line for any number of cases: their count, and the first few by name.
class Tally {
 public:
  void add(std::string_view name) {
    if (count_++ < shown) names_ += text(names_.empty() ? "" : ", ", excerpt(name));
  }

  void report(const io::Notify& notify, std::string_view what) const {
    if (count_ > 0) tell(notify, what, ": ", names_, count_ > shown ? text(" and ", count_ - shown, " more") : "");
  }

 private:
  static constexpr std::size_t shown = 5;
  std::size_t count_ = 0;
  std::string names_;
};

}  // namespace detail
}  // namespace heatlightning
