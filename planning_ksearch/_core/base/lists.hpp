// Many short lists in one allocation, for tables that are built once and then read in a hot loop.
//
// The items of all lists lie back to back, and list i runs from starts_[i] to starts_[i + 1]. A list cannot change once
// it has been added, and adding one invalidates the spans that were handed out before.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ksearch {

template <class T>
class Lists {
  public:
    Lists() = default;
    explicit Lists(const std::vector<std::vector<T>>& lists) {
        for (const auto& list : lists) push_back(list);
    }

    void push_back(std::span<const T> list) {
        items_.insert(items_.end(), list.begin(), list.end());
        starts_.push_back(static_cast<std::uint32_t>(items_.size()));
    }
    void clear() {
        items_.clear();
        starts_.resize(1);
    }
    [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
    [[nodiscard]] std::size_t total() const { return items_.size(); }
    std::span<const T> operator[](std::size_t i) const {
        return {items_.data() + starts_[i], items_.data() + starts_[i + 1]};
    }

  private:
    std::vector<T> items_;
    std::vector<std::uint32_t> starts_{0};
};

// Returns, for each value below `count`, the indices of the lists that contain it.
inline Lists<std::uint32_t> invert(const Lists<std::uint32_t>& lists, std::size_t count) {
    std::vector<std::vector<std::uint32_t>> inverse(count);
    for (std::uint32_t i = 0; i < lists.size(); ++i) {
        for (const std::uint32_t value : lists[i]) inverse[value].push_back(i);
    }
    return Lists<std::uint32_t>(inverse);
}

}  // namespace ksearch
