// A growing array for the library's own types, with the part of std::vector's interface that they need.
//
// A header-only program compiles some hundred functions for each type that it keeps in a std::vector, and a solve has
// ninety such types. With this in their place it compiles a seventh sooner. Numbers, and all that users see, stay in
// std::vector.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstring>
#include <initializer_list>
#include <new>
#include <type_traits>

namespace heatlightning::seam {

/// The memory of a Vector, and what can be done to it without knowing the type of its items.
struct Storage {
  void* first = nullptr;
  std::size_t size = 0, capacity = 0;

  /// Moves the bytes of the items to a place for `count` of them, if this is smaller.
  [[gnu::noinline]] void reserve(std::size_t count, std::size_t bytes, std::size_t alignment) {
    if (count <= capacity) return;
    if (count > ~std::size_t{0} / bytes) throw std::bad_array_new_length();
    void* const moved =
        alignment > usual ? ::operator new (count* bytes, std::align_val_t{alignment}) : ::operator new(count* bytes);
    if (size > 0) std::memcpy(moved, first, size * bytes);
    release(alignment);
    first = moved;
    capacity = count;
  }

  [[gnu::noinline]] void append(const void* items, std::size_t count, std::size_t bytes, std::size_t alignment) {
    if (size + count > capacity) reserve(2 * size + count, bytes, alignment);
    if (count > 0) std::memcpy(static_cast<std::byte*>(first) + size * bytes, items, count * bytes);
    size += count;
  }

  void release(std::size_t alignment) const {
    // Written with ?:, Clang 14 would make both calls.
    if (alignment > usual) {
      ::operator delete (first, std::align_val_t{alignment});
    } else {
      ::operator delete(first);
    }
  }

  static constexpr std::size_t usual = __STDCPP_DEFAULT_NEW_ALIGNMENT__;
};

/// T must be movable without throwing.
template <class T>
requires std::is_object_v<T>
class Vector {
 public:
  using value_type = T;

  Vector() = default;
  explicit Vector(std::size_t count) : Vector() { resize(count); }
  Vector(std::size_t count, const T& item) : Vector() { assign(count, item); }
  Vector(const T* first, const T* last) : Vector() { append(first, last); }
  Vector(std::initializer_list<T> items) : Vector(items.begin(), items.end()) {}
  Vector(const Vector& other) : Vector(other.begin(), other.end()) {}
  Vector(Vector&& other) noexcept : items_(other.items_) { other.items_ = {}; }
  Vector& operator=(const Vector& other) {
    if (this != &other) *this = Vector(other);
    return *this;
  }
  Vector& operator=(Vector&& other) noexcept {
    Vector taken(static_cast<Vector&&>(other));
    const Storage own = items_;
    items_ = taken.items_;
    taken.items_ = own;
    return *this;
  }
  ~Vector() {
    if constexpr (std::is_trivially_destructible_v<T>) {
      items_.release(alignof(T));
    } else {
      destroy();
    }
  }

  [[nodiscard]] std::size_t size() const { return items_.size; }
  [[nodiscard]] bool empty() const { return items_.size == 0; }
  [[nodiscard]] T* data() { return static_cast<T*>(items_.first); }
  [[nodiscard]] const T* data() const { return static_cast<T*>(items_.first); }
  [[nodiscard]] T* begin() { return static_cast<T*>(items_.first); }
  [[nodiscard]] const T* begin() const { return static_cast<T*>(items_.first); }
  [[nodiscard]] T* end() { return begin() + items_.size; }
  [[nodiscard]] const T* end() const { return begin() + items_.size; }
  [[nodiscard]] T& operator[](std::size_t i) { return static_cast<T*>(items_.first)[i]; }
  [[nodiscard]] const T& operator[](std::size_t i) const { return static_cast<T*>(items_.first)[i]; }
  [[nodiscard]] T& front() { return *begin(); }
  [[nodiscard]] const T& front() const { return *begin(); }
  [[nodiscard]] T& back() { return end()[-1]; }
  [[nodiscard]] const T& back() const { return end()[-1]; }

  void reserve(std::size_t count) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      items_.reserve(count, sizeof(T[1]), alignof(T));
    } else {
      relocate(count);
    }
  }

  T& push_back(T item) {
    if (items_.size == items_.capacity) reserve(2 * items_.size + 2);
    return *new (begin() + items_.size++) T(static_cast<T&&>(item));
  }
  template <class... Arguments>
  requires std::constructible_from<T, Arguments...> T& emplace_back(Arguments&&... arguments) {
    return push_back(T(static_cast<Arguments&&>(arguments)...));
  }
  /// The items must not be its own.
  void append(const T* first, const T* last) {
    const auto count = static_cast<std::size_t>(last - first);
    if constexpr (std::is_trivially_copyable_v<T>) {
      items_.append(first, count, sizeof(T[1]), alignof(T));
    } else {
      append_copies(first, count);
    }
  }
  void insert(const T* place, T item) {
    const auto index = place - begin();
    push_back(static_cast<T&&>(item));
    T last(static_cast<T&&>(back()));
    for (T* own = end() - 1; own > begin() + index; --own) *own = static_cast<T&&>(own[-1]);
    begin()[index] = static_cast<T&&>(last);
  }

  void pop_back() { begin()[--items_.size].~T(); }
  void clear() {
    if constexpr (std::is_trivially_destructible_v<T>) {
      items_.size = 0;
    } else {
      while (items_.size > 0) pop_back();
    }
  }
  [[gnu::noinline]] void resize(std::size_t count) {
    while (items_.size > count) pop_back();
    if (count > items_.capacity) reserve(count > 2 * items_.size ? count : 2 * items_.size);
    for (; items_.size < count; ++items_.size) new (end()) T();
  }
  /// The item must not be its own.
  [[gnu::noinline]] void assign(std::size_t count, const T& item) {
    clear();
    reserve(count);
    for (; items_.size < count; ++items_.size) new (end()) T(item);
  }
  template <std::predicate<const T&> Unwanted>
  void erase_if(const Unwanted& unwanted) {
    T* kept = begin();
    for (T& item : *this) {
      if (!unwanted(item) && kept++ < &item) kept[-1] = static_cast<T&&>(item);
    }
    while (end() > kept) pop_back();
  }

  [[nodiscard]] bool operator==(const Vector& other) const requires std::equality_comparable<T> {
    for (std::size_t i = 0; i < size() && size() == other.size(); ++i) {
      if (!((*this)[i] == other[i])) return false;
    }
    return size() == other.size();
  }

 private:
  [[gnu::noinline]] void destroy() {
    clear();
    items_.release(alignof(T));
  }

  [[gnu::noinline]] void relocate(std::size_t count) {
    if (count <= items_.capacity) return;
    Storage moved;
    moved.reserve(count, sizeof(T[1]), alignof(T));
    for (T& item : *this) new (static_cast<T*>(moved.first) + moved.size++) T(static_cast<T&&>(item));
    destroy();
    items_ = moved;
  }

  [[gnu::noinline]] void append_copies(const T* first, std::size_t count) {
    if (items_.size + count > items_.capacity) relocate(2 * items_.size + count);
    for (const T* const last = first + count; first != last; ++items_.size) new (end()) T(*first++);
  }

  Storage items_;
};

}  // namespace heatlightning::seam
