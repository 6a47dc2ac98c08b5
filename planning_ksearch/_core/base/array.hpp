// Array is the container for everything that grows with the search, and Heap is a priority queue on top of it.
//
// Unlike std::vector, an Array asks the budget before a large allocation, so growing may throw. If the memory is
// refused, the contents stay as they were. On Linux a large Array grows by remapping its pages, so two copies of it
// never exist. Its elements must therefore be trivially copyable, and growing invalidates all pointers to them.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "base/budget.hpp"
#include "base/types.hpp"

namespace ksearch {

template <class T>
class Array {
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    Array() = default;
    explicit Array(std::size_t size, T value = T{}) { resize(size, value); }
    Array(Array&& other) noexcept { *this = std::move(other); }
    Array& operator=(Array&& other) noexcept {
        block_ = std::move(other.block_);  // swaps
        std::swap(size_, other.size_);
        return *this;
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] T* data() { return static_cast<T*>(block_.data()); }
    [[nodiscard]] const T* data() const { return static_cast<const T*>(block_.data()); }
    [[nodiscard]] T* begin() { return data(); }
    [[nodiscard]] T* end() { return data() + size_; }
    [[nodiscard]] const T* begin() const { return data(); }
    [[nodiscard]] const T* end() const { return data() + size_; }
    T& operator[](std::size_t i) { return data()[checked(i)]; }
    const T& operator[](std::size_t i) const { return data()[checked(i)]; }
    T& back() { return (*this)[size_ - 1]; }

    void reserve(std::size_t size) {
        if (size * sizeof(T) > block_.bytes()) [[unlikely]] {
            block_.grow(size * sizeof(T));
        }
    }
    void push_back(T value) {
        reserve(size_ + 1);
        data()[size_++] = value;
    }
    // Appends the value and returns its index. It is for arrays whose indices are used as 32-bit ids.
    std::uint32_t add(T value) {
        if (size_ >= kMaxId) throw std::bad_alloc();
        push_back(value);
        return static_cast<std::uint32_t>(size_ - 1);
    }
    // Appends `count` elements for the caller to fill.
    T* extend(std::size_t count) {
        reserve(size_ + count);
        size_ += count;
        return end() - count;
    }
    void append(std::span<const T> values) { std::copy(values.begin(), values.end(), extend(values.size())); }
    void resize(std::size_t size, T value = T{}) {
        reserve(size);
        // Filling gigabytes at once would overrun a time limit, so the budget is checked between slices.
        constexpr std::size_t kSlice = std::size_t{1} << 20U;
        for (; size > size_ + kSlice; size_ += kSlice) {
            std::fill_n(end(), kSlice, value);
            spend(kSlice);
        }
        if (size > size_) std::fill_n(end(), size - size_, value);
        size_ = size;
    }
    void pop_back() { --size_; }
    void clear() { size_ = 0; }

  private:
    [[nodiscard]] std::size_t checked(std::size_t i) const {
#ifdef KSEARCH_CHECKED
        if (i >= size_) std::abort();
#endif
        return i;
    }

    Block block_;
    std::size_t size_ = 0;
};

// A binary min-heap.
template <class T>
class Heap {
  public:
    [[nodiscard]] bool empty() const { return items_.empty(); }
    [[nodiscard]] const T& top() const { return items_[0]; }
    void push(T item) {
        items_.push_back(item);
        std::push_heap(items_.begin(), items_.end(), std::greater<>());
    }
    T pop() {
        std::pop_heap(items_.begin(), items_.end(), std::greater<>());
        const T item = items_.back();
        items_.pop_back();
        return item;
    }
    void clear() { items_.clear(); }

  private:
    Array<T> items_;
};

}  // namespace ksearch
