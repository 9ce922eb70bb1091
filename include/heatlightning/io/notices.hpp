// How readers and repairs say what they left out or changed.
#pragma once

#include <cstdio>

#include "heatlightning/io/text.hpp"

namespace heatlightning {

namespace io {

/// A function that is told one notice at a time. An empty one is told nothing.
using Notify = std::function<void(const std::string&)>;

/// The default, so that nothing is changed in silence.
inline void to_standard_error(const std::string& notice) { std::fprintf(stderr, "%s\n", notice.c_str()); }

/// Gathers any number of cases into one notice, which has their count and the first few by name.
class Tally {
 public:
  void add(std::string_view name) {
    if (count_++ < shown) names_ += detail::text(names_.empty() ? "" : ", ", detail::excerpt(name));
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] std::string list() const {
    return names_ + (count_ > shown ? detail::text(" and ", count_ - shown, " more") : "");
  }

  void report(const Notify& notify, std::string_view what) const {
    if (!empty() && notify) notify(detail::text(what, ": ", list()));
  }
  void require_none(std::string_view cause) const {
    if (!empty()) detail::refuse(cause, ": ", list());
  }

 private:
  static constexpr std::size_t shown = 5;
  std::size_t count_ = 0;
  std::string names_;
};

}  // namespace io

namespace detail {

template <class... Parts>
void tell(const io::Notify& notify, const Parts&... parts) {
  if (notify) notify(text(parts...));
}

}  // namespace detail
}  // namespace heatlightning
