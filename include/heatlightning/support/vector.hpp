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

[[gnu::noinline]] inline void* allocate_items(std::size_t count, std::size_t bytes, std::size_t alignment) {
  if (count > ~std::size_t{0} / bytes) throw std::bad_array_new_length();
  return alignment > __STDCPP_DEFAULT_NEW_ALIGNMENT__ ? ::operator new (count* bytes, std::align_val_t{alignment})
                                                      : ::operator new(count* bytes);
}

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
  Vector(Vector&& other) noexcept { swap(other); }
  Vector& operator=(const Vector& other) {
    if (this != &other) Vector(other).swap(*this);
    return *this;
  }
  Vector& operator=(Vector&& other) noexcept {
    Vector(static_cast<Vector&&>(other)).swap(*this);
    return *this;
  }
  [[gnu::noinline]] ~Vector() {
    clear();
    release(first_);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* data() { return first_; }
  [[nodiscard]] const T* data() const { return first_; }
  [[nodiscard]] T* begin() { return first_; }
  [[nodiscard]] const T* begin() const { return first_; }
  [[nodiscard]] T* end() { return first_ + size_; }
  [[nodiscard]] const T* end() const { return first_ + size_; }
  [[nodiscard]] T& operator[](std::size_t i) { return first_[i]; }
  [[nodiscard]] const T& operator[](std::size_t i) const { return first_[i]; }
  [[nodiscard]] T& front() { return first_[0]; }
  [[nodiscard]] const T& front() const { return first_[0]; }
  [[nodiscard]] T& back() { return first_[size_ - 1]; }
  [[nodiscard]] const T& back() const { return first_[size_ - 1]; }

  [[gnu::noinline]] void reserve(std::size_t count) {
    if (count <= capacity_) return;
    T* const moved = static_cast<T*>(allocate_items(count, sizeof(T[1]), alignof(T)));
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (size_ > 0) std::memcpy(static_cast<void*>(moved), first_, size_ * sizeof(T[1]));
    } else {
      for (std::size_t i = 0; i < size_; ++i) {
        new (moved + i) T(static_cast<T&&>(first_[i]));
        first_[i].~T();
      }
    }
    release(first_);
    first_ = moved;
    capacity_ = count;
  }

  T& push_back(T item) {
    if (size_ == capacity_) reserve(2 * size_ + 2);
    return *new (first_ + size_++) T(static_cast<T&&>(item));
  }
  template <class... Arguments>
  requires std::constructible_from<T, Arguments...> T& emplace_back(Arguments&&... arguments) {
    return push_back(T(static_cast<Arguments&&>(arguments)...));
  }
  /// The items must not be its own.
  [[gnu::noinline]] void append(const T* first, const T* last) {
    const auto count = static_cast<std::size_t>(last - first);
    if (size_ + count > capacity_) reserve(2 * size_ + count);
    for (; first != last; ++size_) new (first_ + size_) T(*first++);
  }
  void insert(const T* place, T item) {
    const auto index = static_cast<std::size_t>(place - first_);
    push_back(static_cast<T&&>(item));
    T last(static_cast<T&&>(back()));
    for (std::size_t i = size_ - 1; i > index; --i) first_[i] = static_cast<T&&>(first_[i - 1]);
    first_[index] = static_cast<T&&>(last);
  }

  void pop_back() { first_[--size_].~T(); }
  void clear() {
    if constexpr (std::is_trivially_destructible_v<T>) {
      size_ = 0;
    } else {
      while (size_ > 0) pop_back();
    }
  }
  [[gnu::noinline]] void resize(std::size_t count) {
    while (size_ > count) pop_back();
    if (count > capacity_) reserve(count > 2 * size_ ? count : 2 * size_);
    for (; size_ < count; ++size_) new (first_ + size_) T();
  }
  /// The item must not be its own.
  [[gnu::noinline]] void assign(std::size_t count, const T& item) {
    clear();
    reserve(count);
    for (; size_ < count; ++size_) new (first_ + size_) T(item);
  }
  template <std::predicate<const T&> Unwanted>
  void erase_if(const Unwanted& unwanted) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      if (!unwanted(first_[i]) && kept++ < i) first_[kept - 1] = static_cast<T&&>(first_[i]);
    }
    while (size_ > kept) pop_back();
  }

  [[nodiscard]] bool operator==(const Vector& other) const requires std::equality_comparable<T> {
    for (std::size_t i = 0; i < size_ && size_ == other.size_; ++i) {
      if (!(first_[i] == other.first_[i])) return false;
    }
    return size_ == other.size_;
  }

 private:
  static void release(T* items) {
    alignof(T) > __STDCPP_DEFAULT_NEW_ALIGNMENT__ ? ::operator delete (items, std::align_val_t{alignof(T)})
                                                  : ::operator delete(items);
  }

  void swap(Vector& other) noexcept {
    T* const first = first_;
    const std::size_t size = size_, capacity = capacity_;
    first_ = other.first_, size_ = other.size_, capacity_ = other.capacity_;
    other.first_ = first, other.size_ = size, other.capacity_ = capacity;
  }

  T* first_ = nullptr;
  std::size_t size_ = 0, capacity_ = 0;
};

}  // namespace heatlightning::seam
