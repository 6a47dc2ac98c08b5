#include "planning/layout.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace ksearch {

Layout::Layout(const Task& task) : fields_(task.variable_count()) {
    const auto derived = static_cast<Variable>(task.state_variable_count());
    state_words_ = std::max<std::size_t>(1, place(task, 0, derived, 0));
    all_words_ = place(task, derived, static_cast<Variable>(task.variable_count()), state_words_);
    for (const Field& f : std::span(fields_).first(derived)) {
        if (f.word + 1 == state_words_) last_bits_ = std::max<unsigned>(last_bits_, f.shift + std::bit_width(f.mask));
    }
    facts_.reserve(task.fact_count());
    for (Fact fact = 0; fact < task.fact_count(); ++fact) {
        const Field& f = fields_[task.variable_of[fact]];
        facts_.push_back({Word{f.mask} << f.shift, Word{task.value_of(fact)} << f.shift, f.word});
    }
}

// Packs the variables into words by best fit, the widest first. Returns the first unused word.
std::size_t Layout::place(const Task& task, Variable first, Variable last, std::size_t first_word) {
    std::vector<Variable> order(last - first);
    std::iota(order.begin(), order.end(), first);
    std::ranges::stable_sort(order, std::greater<>(), [&](Variable v) { return task.domain(v); });
    std::array<std::vector<std::uint32_t>, 65> words_by_free_bits;
    std::size_t next_word = first_word;
    for (const Variable variable : order) {
        const auto bits = std::max<unsigned>(1, std::bit_width(task.domain(variable) - 1));
        unsigned free = bits;
        while (free < 64 && words_by_free_bits[free].empty()) ++free;
        if (free == 64) words_by_free_bits[free].push_back(static_cast<std::uint32_t>(next_word++));
        const std::uint32_t word = words_by_free_bits[free].back();
        words_by_free_bits[free].pop_back();
        words_by_free_bits[free - bits].push_back(word);
        fields_[variable] = {static_cast<std::uint16_t>(64 - free), word,
                             static_cast<std::uint32_t>((Word{1} << bits) - 1)};
    }
    return next_word;
}

std::vector<Masked> Layout::pack(std::span<const Fact> facts) const {
    std::vector<Masked> parts;
    for (const Fact fact : facts) {
        const Masked& part = facts_[fact];
        const auto same = std::ranges::find(parts, part.word, &Masked::word);
        if (same == parts.end()) {
            parts.push_back(part);
        } else {
            same->mask |= part.mask;
            same->bits |= part.bits;
        }
    }
    return parts;
}

}  // namespace ksearch
