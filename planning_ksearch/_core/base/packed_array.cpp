#include "base/packed_array.hpp"

#include <bit>
#include <vector>

namespace ksearch {

// Opens the segment that `value` belongs to, or writes that segment again with a greater width.
void PackedArray::make_room(Word value) {
    std::vector<Word> moved(size_ % kSegmentSize);
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] = (*this)[size_ - moved.size() + i];
    const std::size_t width = std::max<std::size_t>(last_.width, std::bit_width(value | 1U));
    const Segment segment{moved.empty() ? end_ : last_.first_bit, width, ~Word{0} >> (64 - width)};
    words_.resize((segment.first_bit + kSegmentSize * width) / 64 + 1);
    segments_.resize(size_ / kSegmentSize + 1);

    last_ = segments_.back() = segment;
    size_ -= moved.size();
    end_ = segment.first_bit;  // a segment fills whole words
    words_[end_ / 64] = 0;
    for (const Word old : moved) append(old);
}

}  // namespace ksearch
