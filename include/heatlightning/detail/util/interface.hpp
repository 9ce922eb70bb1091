// The bases of the classes that are never copied.
#pragma once

namespace heatlightning::detail {

/// The base of what others refer to, and so must stay where it is.
struct Pinned {
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
};

/// The base of all that has virtual functions.
struct Interface : Pinned {
  virtual ~Interface() = default;
};

}  // namespace heatlightning::detail
