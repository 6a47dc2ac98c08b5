// Stores what A* knows of each state. A node takes 8 bytes while g and h fit into 12 bits, 12 bytes while they fit into
// 28 bits, and 20 bytes otherwise.
//
// All nodes have the same format, and all are written again in a wider one when a cost no longer fits. In every format,
// a node that is all zeros stands for a state that has not been reached.
#pragma once

#include <bit>
#include <cstring>

#include "topk/packed_edges.hpp"

namespace ksearch {

struct Node {
    // Larger estimates are capped, which keeps them admissible and consistent.
    static constexpr Cost kMaxEstimate = (Cost{1} << 56U) - 2;
    static constexpr unsigned kVersions = 7;
    struct Flags {
        std::uint8_t version : 3;  // of the heuristic that gave h; 0 before the first estimate
        std::uint8_t asked_expensive : 1;
        std::uint8_t expanded : 1;
        std::uint8_t closed : 1;       // expanded with its present g, and not waiting to be expanded further
        std::uint8_t lacks_edges : 1;  // its last expansion left some out
        std::uint8_t watched : 1;
    };

    Cost g;  // kInfinity until the state is reached
    Cost h;  // kInfinity in a dead end
    EdgeId incoming;
    Flags flags;
};

class NodeTable {
  public:
    [[nodiscard]] std::size_t size() const { return size_; }
    void resize(std::size_t size) {
        cells_.resize(size * format_);
        size_ = size;
    }
    void prefetch(std::size_t i) const {
        ksearch::prefetch(&cells_[i * format_]);
        ksearch::prefetch(&cells_[(i + 1) * format_ - 1]);
    }

    Node operator[](std::size_t i) const { return read(format_, &cells_[i * format_]); }
    void set(std::size_t i, const Node& node) {
        // Clearing kInfinity's bit leaves the finite costs.
        make_room_for(std::max(node.g & ~kInfinity, node.h & ~kInfinity));
        write(format_, &cells_[i * format_], node);
    }
    void set_incoming(std::size_t i, EdgeId edge) { cells_[i * format_] = edge + 1; }

    // Widens the format, if need be, so that it can hold costs up to this one.
    void make_room_for(Cost cost) {
        if (cost >= limit_) [[unlikely]] {
            widen(cost);
        }
    }

  private:
    using Cell = std::uint32_t;
    // A format is its number of cells. The first holds `incoming`, and the others the flags, h and g in turn.
    enum Format : std::uint8_t { kNarrow = 2, kMedium = 3, kWide = 5 };
    static constexpr unsigned kFlagBits = 8;
    static constexpr unsigned kNarrowBits = 12;
    static constexpr unsigned kMediumBits = 28;
    static constexpr unsigned kWideBits = 56;

    static constexpr Cost ones(unsigned bits) { return (Cost{1} << bits) - 1; }
    static Word load(const Cell* cells) {
        Word word = 0;
        std::memcpy(&word, cells, sizeof word);
        return word;
    }
    static void store(Cell* cells, Word word) { std::memcpy(cells, &word, sizeof word); }

    // An infinite g is stored as 0, and an infinite h as all ones.
    static Node decode(Cell incoming, Word flags_and_h, unsigned bits, Word g) {
        const Cost h = static_cast<Cost>(flags_and_h >> kFlagBits) & ones(bits);
        return {g == 0 ? kInfinity : static_cast<Cost>(g - 1), h == ones(bits) ? kInfinity : h, incoming - 1,
                std::bit_cast<Node::Flags>(static_cast<std::uint8_t>(flags_and_h))};
    }
    static Node read(Format format, const Cell* cells) {
        if (format == kNarrow) return decode(cells[0], cells[1], kNarrowBits, cells[1] >> (kFlagBits + kNarrowBits));
        const Word word = load(cells + 1);
        if (format == kMedium) return decode(cells[0], word, kMediumBits, word >> (kFlagBits + kMediumBits));
        return decode(cells[0], word, kWideBits, load(cells + 3));
    }
    static void write(Format format, Cell* cells, const Node& node) {
        const Word g = node.g == kInfinity ? 0 : static_cast<Word>(node.g) + 1;
        const auto flags_and_h = [&](unsigned bits) {
            return static_cast<Word>(std::min(node.h, ones(bits))) << kFlagBits |
                   std::bit_cast<std::uint8_t>(node.flags);
        };
        cells[0] = node.incoming + 1;
        if (format == kNarrow) {
            cells[1] = static_cast<Cell>(g << (kFlagBits + kNarrowBits) | flags_and_h(kNarrowBits));
        } else if (format == kMedium) {
            store(cells + 1, g << (kFlagBits + kMediumBits) | flags_and_h(kMediumBits));
        } else {
            store(cells + 1, flags_and_h(kWideBits));
            store(cells + 3, g);
        }
    }

    void widen(Cost cost);

    Array<Cell> cells_;
    std::size_t size_ = 0;
    Format format_ = kNarrow;
    Cost limit_ = ones(kNarrowBits);  // the least cost that does not fit
};

}  // namespace ksearch
