// The pancake puzzle and the sliding-tile puzzle, each with its usual consistent heuristic.
//
// A state is a permutation of the pieces. It is packed into words and gets its id when it is first generated. A label
// is a piece: the pancake that comes to the top, or the tile that slides. A move costs 1, or with heavy costs the
// number of its piece.
#pragma once

#include "base/state_table.hpp"
#include "graphs/graph_space.hpp"

namespace ksearch {

using Permutation = std::vector<std::uint8_t>;

class PuzzleSpace : public GraphSpace {
  public:
    StateId intern(const Permutation& pieces);
    [[nodiscard]] Permutation pieces(StateId state) const;
    [[nodiscard]] std::size_t size() const { return size_; }

    [[nodiscard]] std::size_t state_count() const final { return table_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const final { return costs_; }
    void prefetch_state(StateId state) const final { prefetch(table_[state]); }

    [[nodiscard]] const Word* packed(StateId state) const { return table_[state]; }
    [[nodiscard]] unsigned piece(const Word* state, std::size_t position) const {
        const std::size_t bit = position * bits_;
        return static_cast<unsigned>(state[bit / 64] >> (bit % 64)) & ((1U << bits_) - 1);
    }

  protected:
    // Pieces are numbered from `lowest` and take `bits` each, which divides 64.
    PuzzleSpace(std::size_t size, unsigned lowest, unsigned bits, bool heavy);

    // This is an exclusive or, so it both puts a piece into an empty position and takes it out again.
    void toggle(Word* state, std::size_t position, unsigned piece) const {
        const std::size_t bit = position * bits_;
        state[bit / 64] ^= Word{piece} << (bit % 64);
    }
    // Adds a step and returns its state, a copy of `from` for the caller to change.
    Word* add_successor(const Word* from, Label label, std::vector<Step>& successors);
    // Gives the added successors their ids.
    void intern_successors(std::vector<Step>& successors);

  private:
    std::size_t size_;
    unsigned lowest_;
    unsigned bits_;
    std::size_t words_;
    std::vector<Cost> costs_;
    StateTable table_;
    std::vector<Word> successor_states_;
};

class Pancakes final : public PuzzleSpace {
  public:
    Pancakes(std::size_t size, bool heavy) : PuzzleSpace(size, 1, 8, heavy) {}
    void expand(StateId state, std::vector<Step>& successors) override;
};

class Tiles final : public PuzzleSpace {
  public:
    Tiles(std::size_t side, bool heavy) : PuzzleSpace(side * side, 0, side <= 4 ? 4 : 8, heavy), side_(side) {}
    void expand(StateId state, std::vector<Step>& successors) override;
    [[nodiscard]] std::size_t side() const { return side_; }

  private:
    std::size_t side_;
};

// Helmert's gap heuristic: each pair of neighbours that the target separates needs a flip between them, which costs at
// least as much as the smaller one does.
class Gap final : public Heuristic {
  public:
    Gap(const Pancakes& space, StateId target);
    Cost evaluate(StateId state) override;
    Cost evaluate_successor(StateId parent, Step step) override;
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    [[nodiscard]] Cost gap(unsigned upper, unsigned lower) const { return gaps_[upper * (space_.size() + 1) + lower]; }

    const Pancakes& space_;
    std::vector<std::uint8_t> gaps_;  // the plate is pancake 0
    StateId parent_ = kNone;
    std::vector<Cost> after_flip_;  // of the parent, by label
};

// The sum of the tiles' Manhattan distances to their target positions, each weighted by the cost of moving the tile.
class TileDistance final : public Heuristic {
  public:
    TileDistance(const Tiles& space, StateId target);
    Cost evaluate(StateId state) override;
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    const Tiles& space_;
    std::vector<std::uint16_t> distances_;  // by position and tile
};

}  // namespace ksearch
