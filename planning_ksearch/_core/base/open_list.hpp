// The open list of A*. It returns the state with the lowest f, and breaks ties by the lowest h and then by the newest
// entry.
//
// The states whose f equals bound() form the current layer, and are kept in one bucket for each h. bound() never falls:
// a state that is pushed with a lower f, which an inconsistent heuristic can cause, joins the current layer. The later
// layers can therefore wait in a radix heap, which is fast both for unit costs and for road lengths.
//
// Entries are never updated or removed. A search pushes a state again when its f changes, and skips outdated entries.
#pragma once

#include <array>
#include <bit>

#include "base/array.hpp"

namespace ksearch {

class OpenList {
  public:
    OpenList() { bucket_cache_.fill(kNone); }

    // Makes all states up to this f one layer. It must be called before the first push.
    void start_at(Cost f) { bound_ = f; }

    void push(Cost f, Cost h, StateId state) {
        // The bits of a non-negative float are ordered as its value is, so h fits into 32 bits.
        push({f, std::bit_cast<std::uint32_t>(static_cast<float>(h)), state});
    }

    // Returns the f of the next state, or kInfinity when no state is left.
    Cost bound() {
        if (lowest_h_.empty()) [[unlikely]] {
            if (occupied_levels_ == 0) return kInfinity;
            open_next_layer();
        }
        return bound_;
    }

    // A call of bound() must just have returned a finite value.
    StateId pop() {
        Bucket& bucket = buckets_[static_cast<std::uint32_t>(lowest_h_.top())];
        const std::uint32_t id = bucket.head;
        Link& link = links_[id];
        bucket.head = link.next;
        if (link.next == kNone) lowest_h_.pop();
        link.next = std::exchange(free_link_, id);
        return link.state;
    }

    // Returns a state that will be popped next or very soon, or kNone. It is meant for prefetching.
    [[nodiscard]] StateId peek() const {
        if (!lowest_h_.empty()) return links_[buckets_[static_cast<std::uint32_t>(lowest_h_.top())].head].state;
        if (occupied_levels_ == 0) return kNone;
        const int level = std::countr_zero(occupied_levels_);
        const int digit = std::countr_zero(occupied_digits_[level]);
        return level == 0 ? lowest_level_[digit][0].state : higher_levels_[level - 1][digit][0].state;
    }

  private:
    static constexpr unsigned kDigitBits = 6;
    static constexpr unsigned kDigits = 1U << kDigitBits;
    static constexpr unsigned kLevels = 11;

    struct Entry {
        Cost f;
        std::uint32_t h;
        StateId state;
    };
    struct Link {
        StateId state;
        std::uint32_t next;
    };
    struct Bucket {
        std::uint32_t h;
        std::uint32_t head;
    };

    void push(const Entry& entry) {
        if (entry.f <= bound_) {
            std::uint32_t id = free_link_;
            if (id == kNone) {
                id = links_.add({});
            } else {
                free_link_ = links_[id].next;
            }
            links_[id] = {entry.state, put_first(entry.h, id)};
            return;
        }
        const unsigned level = (std::bit_width(static_cast<Word>(entry.f ^ bound_)) - 1U) / kDigitBits;
        const unsigned digit = (static_cast<Word>(entry.f) >> (level * kDigitBits)) % kDigits;
        if (level == 0) {
            lowest_level_[digit].add({entry.state, entry.h});
        } else {
            higher_levels_[level - 1][digit].push_back(entry);
        }
        occupied_digits_[level] |= Word{1} << digit;
        occupied_levels_ |= 1U << level;
    }

    // Makes a link the first in the bucket for this h, and returns the link that was first before. A miss in
    // bucket_cache_ opens a second bucket for the same h, which is harmless.
    std::uint32_t put_first(std::uint32_t h, std::uint32_t link) {
        std::uint32_t& id = bucket_cache_[(h * 0x9E3779B1U) >> 24U];
        if (id >= buckets_.size() || buckets_[id].h != h) id = buckets_.add({h, kNone});
        Bucket& bucket = buckets_[id];
        if (bucket.head == kNone) lowest_h_.push(Word{h} << 32U | id);
        return std::exchange(bucket.head, link);
    }

    void open_next_layer() {
        recycle(links_);
        free_link_ = kNone;
        buckets_.clear();
        const int level = std::countr_zero(occupied_levels_);
        Word& digits = occupied_digits_[level];
        const int digit = std::countr_zero(digits);
        digits &= digits - 1;
        if (digits == 0) occupied_levels_ &= occupied_levels_ - 1;
        if (level == 0) {
            bound_ += digit - bound_ % kDigits;
            links_ = std::move(lowest_level_[digit]);  // swaps
            for (std::uint32_t id = 0; id < links_.size(); ++id) {
                if (id % 1024 == 1023) spend(4096);
                links_[id].next = put_first(links_[id].next, id);
            }
            return;
        }
        Array<Entry>& entries = higher_levels_[level - 1][digit];
        bound_ = std::ranges::min(entries, {}, &Entry::f).f;
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (i % 1024 == 1023) spend(4096);
            push(entries[i]);
        }
        recycle(entries);
    }

    template <class T>
    static void recycle(Array<T>& array) {
        if (array.size() > 1U << 12U) array = {};
        array.clear();
    }

    Cost bound_ = 0;
    // An entry waits at level i and digit d if i is the highest digit in which its f differs from bound_, and that
    // digit is d. The digits are wide, so an entry moves only about twice before it is popped, even if all costs
    // differ. At level 0 the position determines f. An entry there is already stored as a link, with its h in `next`.
    std::array<Array<Link>, kDigits> lowest_level_;
    std::array<std::array<Array<Entry>, kDigits>, kLevels - 1> higher_levels_;
    std::array<Word, kLevels> occupied_digits_{};
    unsigned occupied_levels_ = 0;
    Array<Link> links_;
    std::uint32_t free_link_ = kNone;
    Array<Bucket> buckets_;
    Heap<Word> lowest_h_;
    std::array<std::uint32_t, 256> bucket_cache_{};
};

}  // namespace ksearch
