#include "graphs/puzzles.hpp"

#include <array>

namespace ksearch {

PuzzleSpace::PuzzleSpace(std::size_t size, unsigned lowest, unsigned bits, bool heavy)
    : size_(size), lowest_(lowest), bits_(bits), words_((size * bits + 63) / 64), table_(words_) {
    if (size == 0 || size + lowest > 256) throw std::invalid_argument("too many pieces, or none");
    for (std::size_t piece = 0; piece < size + lowest; ++piece) costs_.push_back(heavy ? static_cast<Cost>(piece) : 1);
    successor_states_.resize(size * words_);
}

StateId PuzzleSpace::intern(const Permutation& pieces) {
    if (pieces.size() != size_) throw std::invalid_argument("the wrong number of pieces");
    std::vector<Word> state(words_);
    for (std::size_t i = 0; i < size_; ++i) {
        if (std::ranges::count(pieces, i + lowest_) != 1) throw std::invalid_argument("not a permutation");
        toggle(state.data(), i, pieces[i]);
    }
    return table_.insert(state.data());
}

Permutation PuzzleSpace::pieces(StateId state) const {
    if (state >= state_count()) throw std::out_of_range("no such state");
    Permutation pieces(size_);
    for (std::size_t i = 0; i < size_; ++i) pieces[i] = static_cast<std::uint8_t>(piece(table_[state], i));
    return pieces;
}

Word* PuzzleSpace::add_successor(const Word* from, Label label, std::vector<Step>& successors) {
    Word* const state = &successor_states_[successors.size() * words_];
    state[0] = from[0];
    for (std::size_t w = 1; w < words_; ++w) state[w] = from[w];
    successors.push_back({kNone, label});
    return state;
}

void PuzzleSpace::intern_successors(std::vector<Step>& successors) {
    // Until the last loop, a step's state field holds the successor's hash.
    for (std::size_t i = 0; i < successors.size(); ++i) {
        successors[i].state = table_.hash(&successor_states_[i * words_]);
        table_.prefetch_slot(successors[i].state);
    }
    for (const Step& step : successors) table_.prefetch_state(step.state);
    for (std::size_t i = 0; i < successors.size(); ++i) {
        successors[i].state = table_.insert(&successor_states_[i * words_], successors[i].state);
    }
    spend(static_cast<Work>(successors.size() * (30 + 5 * words_)));
}

void Pancakes::expand(StateId state, std::vector<Step>& successors) {
    successors.clear();
    const Word* const stack = packed(state);
    // Flipping one pancake more pushes the flipped part down by a byte, and puts that pancake on top.
    std::array<Word, 32> flipped;  // each word is set before its first use
    for (std::size_t last = 0; last < size(); ++last) {
        const std::size_t word = last / 8;
        const unsigned top = piece(stack, last);
        if (last % 8 == 0) flipped[word] = 0;
        for (std::size_t w = word; w > 0; --w) flipped[w] = flipped[w] << 8U | flipped[w - 1] >> 56U;
        flipped[0] = flipped[0] << 8U | top;
        if (last == 0) continue;
        Word* const next = add_successor(stack, top, successors);
        for (std::size_t w = 0; w < word; ++w) next[w] = flipped[w];
        next[word] = flipped[word] | (stack[word] & ~Word{0xFF} << (8 * (last % 8)));
    }
    intern_successors(successors);
}

void Tiles::expand(StateId state, std::vector<Step>& successors) {
    successors.clear();
    const Word* const board = packed(state);
    std::uint32_t blank = 0;
    while (piece(board, blank) != 0) ++blank;
    const auto slide = [&](std::size_t from) {
        const unsigned tile = piece(board, from);
        Word* const next = add_successor(board, tile, successors);
        toggle(next, from, tile);
        toggle(next, blank, tile);
    };
    const std::uint32_t column = blank % static_cast<std::uint32_t>(side_);
    if (blank >= side_) slide(blank - side_);
    if (column > 0) slide(blank - 1);
    if (column + 1 < side_) slide(blank + 1);
    if (blank + side_ < size()) slide(blank + side_);
    intern_successors(successors);
}

Gap::Gap(const Pancakes& space, StateId target) : space_(space), after_flip_(space.size() + 1) {
    const std::size_t row = space.size() + 1;
    for (std::size_t upper = 0; upper < row; ++upper) {
        for (std::size_t lower = 0; lower < row; ++lower) {
            gaps_.push_back(static_cast<std::uint8_t>(space.costs()[lower == 0 ? upper : std::min(upper, lower)]));
        }
    }
    Permutation stack = space.pieces(target);
    stack.push_back(0);
    for (std::size_t i = 0; i + 1 < row; ++i) {
        gaps_[stack[i] * row + stack[i + 1]] = gaps_[stack[i + 1] * row + stack[i]] = 0;
    }
}

Cost Gap::evaluate(StateId state) {
    const Word* const stack = space_.packed(state);
    Cost h = 0;
    unsigned lower = 0;
    for (std::size_t i = space_.size(); i-- > 0;) {
        const unsigned upper = space_.piece(stack, i);
        h += gap(upper, std::exchange(lower, upper));
    }
    return h;
}

// A flip changes one pair of neighbours, so one pass gives the estimates of all successors.
Cost Gap::evaluate_successor(StateId parent, Step step) {
    if (parent != parent_) {
        parent_ = parent;
        const Cost h = evaluate(parent);
        const Word* const stack = space_.packed(parent);
        const unsigned top = space_.piece(stack, 0);
        unsigned lower = 0;
        for (std::size_t i = space_.size(); i-- > 1;) {
            const unsigned upper = space_.piece(stack, i);
            after_flip_[upper] = h - gap(upper, lower) + gap(top, lower);
            lower = upper;
        }
    }
    return after_flip_[step.label];
}

TileDistance::TileDistance(const Tiles& space, StateId target)
    : space_(space), distances_(space.size() * space.size()) {
    const Permutation board = space.pieces(target);
    const auto side = static_cast<Cost>(space.side());
    for (Cost home = 0; home < side * side; ++home) {
        const unsigned tile = board[home];
        for (Cost at = 0; tile != 0 && at < side * side; ++at) {
            const Cost moves = std::abs(at / side - home / side) + std::abs(at % side - home % side);
            distances_[at * side * side + tile] = static_cast<std::uint16_t>(moves * space.costs()[tile]);
        }
    }
}

Cost TileDistance::evaluate(StateId state) {
    const Word* const board = space_.packed(state);
    const std::size_t size = space_.size();
    Cost h = 0;
    for (std::size_t at = 0; at < size; ++at) h += distances_[at * size + space_.piece(board, at)];
    return h;
}

}  // namespace ksearch
