#include "planning/permutations.hpp"

#include <numeric>
#include <set>

namespace ksearch {

void Permutations::add_generator(std::span<const Label> images) {
    permutations_.push_back({kNone, kNone, add_table(images), 0});
    ++generators_;
}

Permutations::Id Permutations::product(Id outer, Id inner) {
    if (outer == kIdentity) return inner;
    if (inner == kIdentity) return outer;
    permutations_.reserve(permutations_.size() + 1);  // so that it cannot fall behind factors_
    const Word key = Word{outer} << 32U | inner;
    const Id id = generators_ + factors_.insert(&key);
    if (id == permutations_.size()) permutations_.push_back({outer, inner, kNone, 0});
    return id;
}

// This merges blocks of 1, 2, 4, ... positions. All factors within a block have been applied to its labels, and its
// first factor has been replaced by their product. So n labels take n log n look-ups, once the recurring products have
// tables.
void Permutations::apply_prefixes(std::span<Id> factors, std::span<Label> labels) {
    const std::size_t size = labels.size();
    for (std::size_t i = 0; i < size; ++i) apply(factors[i], labels.subspan(i, 1), true);
    for (std::size_t width = 1; width < size; width *= 2) {
        for (std::size_t left = 0, right = width; right < size; left += 2 * width, right += 2 * width) {
            apply(factors[left], labels.subspan(right, std::min(width, size - right)), true);
            if (right + width < size) factors[left] = product(factors[left], factors[right]);
        }
    }
}

void Permutations::apply(Id id, std::span<Label> labels, bool may_tabulate) {
    if (id == kIdentity) return;
    for (; permutations_[id].table == kNone; id = permutations_[id].outer) {
        if (may_tabulate) permutations_[id].uses += labels.size();
        if (may_tabulate && permutations_[id].uses >= operators_ && !is_full()) {
            tabulate(id);
            break;
        }
        apply(permutations_[id].inner, labels, may_tabulate);
        spend(static_cast<Work>(labels.size()));  // a product may have thousands of factors
    }
    const Label* table = &tables_[permutations_[id].table];
    for (Label& label : labels) label = table[label];
}

std::vector<Label> Permutations::orbit(Label label) const {
    std::vector<Label> images{label};
    std::set<Label> seen{label};
    for (std::size_t i = 0; i < images.size(); ++i) {
        for (Id generator = 0; generator < generators_; ++generator) {
            const Label image = tables_[permutations_[generator].table + images[i]];
            if (image != images[i] && seen.insert(image).second) images.push_back(image);
        }
        spend(20 * static_cast<Work>(generators_));
    }
    return images;
}

void Permutations::tabulate(Id id) {
    std::vector<Label> images(operators_);
    std::iota(images.begin(), images.end(), 0);
    apply(id, images, false);
    permutations_[id].table = add_table(images);
    spend(4 * static_cast<Work>(operators_));
}

std::uint32_t Permutations::add_table(std::span<const Label> images) {
    const auto start = static_cast<std::uint32_t>(tables_.size());
    tables_.append(images);
    return start;
}

bool Permutations::is_full() const {
    constexpr std::size_t kMaxProducts = std::size_t{1} << 16U;
    constexpr std::size_t kMaxLabels = std::size_t{1} << 22U;
    return factors_.size() > kMaxProducts || tables_.size() > generators_ * operators_ + kMaxLabels;
}

void Permutations::forget_products() {
    factors_ = StateTable(1);
    permutations_.resize(generators_);
    tables_.resize(generators_ * operators_);
}

}  // namespace ksearch
