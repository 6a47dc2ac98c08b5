// A growing sequence of unsigned integers, each stored in no more bits than the largest value so far needs.
//
// The sequence is cut into segments of 1024 values, and all values of a segment have the same width. A value that is
// too wide makes only the last segment be written again, so the earlier segments never change.
#pragma once

#include "base/array.hpp"

namespace ksearch {

class PackedArray {
  public:
    [[nodiscard]] std::size_t size() const { return size_; }

    Word operator[](std::size_t i) const {
        const Segment& segment = segments_[i / kSegmentSize];
        const std::size_t bit = segment.first_bit + i % kSegmentSize * segment.width;
        const Word* words = &words_[bit / 64];
        return (words[0] >> (bit % 64) | words[1] << 1U << (63 - bit % 64)) & segment.largest;
    }

    void push_back(Word value) {
        if (size_ % kSegmentSize == 0 || value > last_.largest) [[unlikely]] {
            make_room(value);
        }
        append(value);
    }

  private:
    static constexpr std::size_t kSegmentSize = 1024;
    struct Segment {
        std::size_t first_bit = 0;
        std::size_t width = 0;
        Word largest = 0;
    };

    // The bits from end_ to the end of its word are 0.
    void append(Word value) {
        const std::size_t bit = end_;
        Word* words = &words_[bit / 64];
        words[0] |= value << (bit % 64);
        words[1] = value >> 1U >> (63 - bit % 64);
        end_ = bit + last_.width;
        ++size_;
    }

    void make_room(Word value);

    Array<Word> words_;
    Array<Segment> segments_;
    Segment last_;
    std::size_t size_ = 0;
    std::size_t end_ = 0;
};

}  // namespace ksearch
