// A*'s queue: lowest f first, then lowest h, then newest.
//
// bound() never falls. A state pushed with a lower f, as an inconsistent heuristic causes, joins the current layer.
// That lets later layers wait in a radix heap, which suits unit costs and road lengths alike.
#pragma once

#include <array>
#include <bit>

#include "base/array.hpp"

namespace ksearch {

class OpenList {
  public:
    OpenList() { recent_.fill(kNone); }

    void push(Cost f, Cost h, StateId state) {
        // A float's bits order as its value does, and keep h to 32 bits.
        const Entry entry{f, std::bit_cast<std::uint32_t>(static_cast<float>(h)), state};
        if (f <= bound_) {
            push_current(entry);
        } else {
            push_later(entry);
        }
    }

    // The f of the next state, or kInfinity when none is left.
    Cost bound() {
        if (lowest_h_.empty()) [[unlikely]] {
            if (occupied_levels_ == 0) return kInfinity;
            open_next_layer();
        }
        return bound_;
    }

    // bound() must just have been finite.
    StateId pop() {
        Bucket& bucket = buckets_[static_cast<std::uint32_t>(lowest_h_.top())];
        const Link link = links_[bucket.head];
        bucket.head = link.next;
        if (link.next == kNone) lowest_h_.pop();
        return link.state;
    }

    // For prefetching: a state that is due next or very soon, or kNone.
    [[nodiscard]] StateId peek() const {
        if (!lowest_h_.empty()) return links_[buckets_[static_cast<std::uint32_t>(lowest_h_.top())].head].state;
        if (occupied_levels_ == 0) return kNone;
        const int level = std::countr_zero(occupied_levels_);
        return later_[level][std::countr_zero(occupied_digits_[level])][0].state;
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

    void push_later(const Entry& entry) {
        const unsigned level = (std::bit_width(static_cast<Word>(entry.f ^ bound_)) - 1U) / kDigitBits;
        const unsigned digit = (static_cast<Word>(entry.f) >> (level * kDigitBits)) % kDigits;
        later_[level][digit].push_back(entry);
        occupied_digits_[level] |= Word{1} << digit;
        occupied_levels_ |= 1U << level;
    }

    // recent_ is only a cache: a miss opens a second bucket for the same h, which is harmless.
    void push_current(const Entry& entry) {
        std::uint32_t& id = recent_[(entry.h * 0x9E3779B1U) >> 24U];
        if (id >= buckets_.size() || buckets_[id].h != entry.h) id = buckets_.add({entry.h, kNone});
        Bucket& bucket = buckets_[id];
        if (bucket.head == kNone) lowest_h_.push(Word{entry.h} << 32U | id);
        bucket.head = links_.add({entry.state, bucket.head});
    }

    void open_next_layer() {
        links_.clear();
        buckets_.clear();
        const int level = std::countr_zero(occupied_levels_);
        Word& digits = occupied_digits_[level];
        Array<Entry>& entries = later_[level][std::countr_zero(digits)];
        digits &= digits - 1;
        if (digits == 0) occupied_levels_ &= occupied_levels_ - 1;
        Cost least = kInfinity;
        for (const Entry& entry : entries) least = std::min(least, entry.f);
        bound_ = least;
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (i % 1024 == 1023) spend(4096);
            if (entries[i].f == bound_) {
                push_current(entries[i]);
            } else {
                push_later(entries[i]);
            }
        }
        if (entries.size() > 1U << 12U) entries = {};
        entries.clear();
    }

    Cost bound_ = 0;
    // later_[i][d] holds the entries whose f first differs from bound_ in digit i, which is d. With wide digits an
    // entry moves about twice before it is due, even if no two costs are alike.
    std::array<std::array<Array<Entry>, kDigits>, kLevels> later_;
    std::array<Word, kLevels> occupied_digits_{};
    unsigned occupied_levels_ = 0;
    Array<Link> links_;
    Array<Bucket> buckets_;
    Heap<Word> lowest_h_;
    std::array<std::uint32_t, 256> recent_{};
};

}  // namespace ksearch
