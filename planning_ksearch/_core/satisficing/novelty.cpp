#include "satisficing/novelty.hpp"

namespace ksearch {

Novelty::Novelty(const Task& task, const RelaxedTask& relaxed, std::size_t max_bytes) : max_bytes_(max_bytes) {
    for (Fact fact = 0; fact < task.state_fact_count(); ++fact) {
        feature_of_.push_back(relaxed.readers[fact].empty() ? kNone : features_++);
    }
    std::ranges::replace(feature_of_, kNone, features_++);
    words_ = words_for(features_);
    current_.resize(words_);
}

std::uint32_t Novelty::add_row() {
    rows_.resize(rows_.size() + words_);
    spend(10 + 3 * static_cast<Work>(words_));
    return static_cast<std::uint32_t>(rows_.size() / words_ - 1);
}

unsigned Novelty::evaluate(const Facts& state, Word partition_key) {
    constexpr std::uint32_t kStatesWithoutPairs = 8;
    constexpr std::size_t kBytesPerPartition = 64;
    if (rows_.size() * sizeof(Word) + pair_rows_.size() * sizeof(std::uint32_t) +
            partitions_.size() * kBytesPerPartition >
        max_bytes_) {
        partitions_.clear();
        rows_.clear();
        pair_rows_.clear();
    }
    std::ranges::fill(current_, 0);
    for (const Fact fact : state) set_bit(current_, feature_of_[fact]);
    spend(static_cast<Work>(30 + 2 * state.size() + words_));

    Partition& partition = partitions_[partition_key];
    if (partition.seen == kNone) partition.seen = add_row();
    const Bits seen = row(partition.seen);
    Word fresh = 0;
    for (std::size_t w = 0; w < words_; ++w) {
        fresh |= current_[w] & ~seen[w];
        seen[w] |= current_[w];
    }
    if (partition.last == kNone && ++partition.states > kStatesWithoutPairs) {
        partition.last = add_row();
        partition.pair_rows = pair_rows_.size();
        pair_rows_.resize(pair_rows_.size() + features_, kNone);
        spend(2 * Work{features_});
    }
    const bool new_pair = partition.last == kNone || record_pairs(partition);
    return fresh != 0 ? 1 : new_pair ? 2 : 3;
}

bool Novelty::record_pairs(const Partition& partition) {
    std::uint32_t* const row_of = &pair_rows_[partition.pair_rows];
    const auto for_each_changed = [&](auto visit) {
        for (std::size_t w = 0; w < words_; ++w) for_each_bit(current_[w] & ~row(partition.last)[w], 64 * w, visit);
    };
    for_each_changed([&](std::uint32_t feature) {
        if (row_of[feature] == kNone) row_of[feature] = add_row();
    });
    Work new_pairs = 0;
    Work changed = 0;
    for_each_changed([&](std::uint32_t feature) {
        const Bits known = row(row_of[feature]);
        for (std::size_t w = 0; w < words_; ++w) {
            const Word fresh = current_[w] & ~known[w];
            if (fresh == 0) continue;
            known[w] |= fresh;
            for_each_bit(fresh, 64 * w, [&](std::uint32_t other) {
                set_bit(row(row_of[other]), feature);
                ++new_pairs;
            });
        }
        ++changed;
    });
    std::ranges::copy(current_, row(partition.last).begin());
    spend(changed * static_cast<Work>(20 + words_) + 4 * new_pairs);
    return new_pairs > 0;
}

}  // namespace ksearch
