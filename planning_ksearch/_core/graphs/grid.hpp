// Grid maps and their heuristics. A state is the cell y * width + x, and a label is one of eight directions.
//
// Each cell stores a bit for each direction in which a move is allowed. Every move can be reversed at the same cost.
// The differential heuristic relies on that: by the triangle inequality, the distance between two cells is at least the
// difference of their distances to any pivot cell. Both it and the distance on an empty map are consistent.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string_view>

#include "base/path_batch.hpp"
#include "graphs/graph_space.hpp"

namespace ksearch {

class Grid {
  public:
    struct Place {
        Cost x;
        Cost y;
    };

    // `open` has one byte for each cell, which is 0 if the cell is blocked. `straight` and `diagonal` are the costs of
    // moves, and without `diagonal` there are no diagonal moves.
    Grid(std::uint32_t width, std::string_view open, Cost straight, std::optional<Cost> diagonal, bool cut_corners);

    [[nodiscard]] std::size_t size() const { return moves_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const { return costs_; }
    [[nodiscard]] StateId neighbour(StateId cell, Label direction) const { return cell + offsets_[direction]; }
    void expand(StateId cell, std::vector<Step>& successors) const;
    [[nodiscard]] Place place(StateId cell) const { return {cell % width_, cell / width_}; }
    // The Manhattan or octile distance, which is a lower bound on the cost between two cells on an empty map.
    [[nodiscard]] Cost free_distance(Place from, Place to) const;

  private:
    std::uint32_t width_;
    Array<std::uint8_t> moves_;  // a bit for each direction that is allowed
    std::array<Cost, 8> costs_{};
    std::array<StateId, 8> offsets_{};  // modulo 2^32
    Cost long_axis_cost_;               // the least cost of a step along the axis with the longer distance
    Cost short_axis_cost_;              // what a step along the other axis adds
};

// Stores paths in one byte a step, since the usual answer on a map is thousands of paths with hundreds of steps each.
class GridPaths {
  public:
    explicit GridPaths(const PathBatch& batch);

    [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
    [[nodiscard]] std::span<const std::uint8_t> directions(std::size_t path) const {
        return {directions_.begin() + starts_[path], directions_.begin() + starts_[path + 1]};
    }

  private:
    Array<std::uint8_t> directions_;
    Array<std::size_t> starts_;
};

class GridSpace final : public GraphSpace {
  public:
    explicit GridSpace(std::shared_ptr<const Grid> grid) : grid_(std::move(grid)) {}

    void expand(StateId state, std::vector<Step>& successors) override { grid_->expand(state, successors); }
    [[nodiscard]] std::size_t state_count() const override { return grid_->size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return grid_->costs(); }

  private:
    std::shared_ptr<const Grid> grid_;
};

// The true distance of each cell to a few pivots. The pivots lie in the connected region of `seed`, each as far as
// possible from the earlier ones.
class Pivots {
  public:
    Pivots(const Grid& grid, StateId seed, std::size_t count);
    [[nodiscard]] std::span<const Cost> operator[](StateId cell) const { return {&distances_[cell * count_], count_}; }
    [[nodiscard]] bool covers(StateId cell) const {
        return cell * count_ < distances_.size() && (*this)[cell][0] != kInfinity;
    }

  private:
    std::size_t count_;
    Array<Cost> distances_;  // by cell, then by pivot
};

// The distance on an empty map or, if there are pivots and it is higher, the differential heuristic.
class GridDistance final : public Heuristic {
  public:
    GridDistance(std::shared_ptr<const Grid> grid, StateId target, std::shared_ptr<const Pivots> pivots)
        : grid_(std::move(grid)), pivots_(std::move(pivots)), target_(target), place_(grid_->place(target)) {
        if (target >= grid_->size()) throw std::out_of_range("no such cell");
    }

    Cost evaluate(StateId state) override;
    Cost evaluate_successor(StateId /*parent*/, Step step) override { return evaluate(step.state); }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    std::shared_ptr<const Grid> grid_;
    std::shared_ptr<const Pivots> pivots_;
    StateId target_;
    Grid::Place place_;
};

}  // namespace ksearch
