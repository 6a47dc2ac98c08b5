#include "graphs/grid.hpp"

#include <bit>

#include "base/open_list.hpp"

namespace ksearch {
namespace {

// The straight directions come first.
constexpr std::array<std::int64_t, 8> kRight{1, 0, -1, 0, 1, -1, -1, 1};
constexpr std::array<std::int64_t, 8> kDown{0, 1, 0, -1, 1, 1, -1, -1};

Array<Cost> distances_from(const Grid& grid, StateId source) {
    Array<Cost> distances(grid.size(), kInfinity);
    OpenList open;
    std::vector<Step> steps;
    distances[source] = 0;
    open.push(0, 0, source);
    for (Cost g = open.bound(); g != kInfinity; g = open.bound()) {
        const StateId cell = open.pop();
        if (distances[cell] < g) continue;
        grid.expand(cell, steps);
        for (const Step& step : steps) {
            const Cost further = add(g, grid.costs()[step.label]);
            if (further >= distances[step.state]) continue;
            distances[step.state] = further;
            open.push(further, 0, step.state);
        }
        spend(100);
    }
    return distances;
}

StateId farthest(const Array<Cost>& distances) {
    const auto reached = [](Cost distance) { return distance == kInfinity ? -1 : distance; };
    return static_cast<StateId>(std::ranges::max_element(distances, {}, reached) - distances.begin());
}

}  // namespace

Grid::Grid(std::uint32_t width, std::string_view open, Cost straight, std::optional<Cost> diagonal, bool cut_corners)
    : width_(width),
      moves_(open.size()),
      long_axis_cost_(std::min(straight, diagonal.value_or(straight))),
      short_axis_cost_(std::min(diagonal.value_or(kInfinity), 2 * long_axis_cost_) - long_axis_cost_) {
    if (width == 0 || open.size() % width != 0 || open.size() >= kMaxId) throw std::invalid_argument("no rectangle");
    const auto height = static_cast<std::int64_t>(open.size() / width);
    const auto is_open = [&](std::int64_t x, std::int64_t y) {
        return x >= 0 && y >= 0 && x < width && y < height && open[y * width + x] != 0;
    };
    for (std::size_t d = 0; d < costs_.size(); ++d) {
        costs_[d] = d < 4 ? straight : diagonal.value_or(straight);
        offsets_[d] = static_cast<StateId>(kDown[d] * width + kRight[d]);
    }
    for (std::int64_t y = 0; y < height; ++y) {
        spend(20 * Work{width});
        for (std::int64_t x = 0; x < width; ++x) {
            if (!is_open(x, y)) continue;
            for (unsigned d = 0; d < (diagonal ? 8U : 4U); ++d) {
                const bool clear = cut_corners || (is_open(x + kRight[d], y) && is_open(x, y + kDown[d]));
                if (clear && is_open(x + kRight[d], y + kDown[d])) moves_[y * width + x] |= 1U << d;
            }
        }
    }
}

void Grid::expand(StateId cell, std::vector<Step>& successors) const {
    successors.clear();
    for (unsigned moves = moves_[cell]; moves != 0; moves &= moves - 1) {
        const auto direction = static_cast<Label>(std::countr_zero(moves));
        successors.push_back({neighbour(cell, direction), direction});
    }
}

Cost Grid::free_distance(Place from, Place to) const {
    const Cost dx = std::abs(from.x - to.x);
    const Cost dy = std::abs(from.y - to.y);
    return long_axis_cost_ * std::max(dx, dy) + short_axis_cost_ * std::min(dx, dy);
}

GridPaths::GridPaths(const PathBatch& batch) : starts_(1) {
    for (std::size_t i = 0; i < batch.size(); ++i) starts_.push_back(starts_.back() + batch.path(i).size());
    std::uint8_t* const out = directions_.extend(starts_.back());
    for (std::size_t i = 0; i < batch.size(); ++i) {
        std::ranges::transform(batch.path(i), out + starts_[i], [](Step step) { return std::uint8_t(step.label); });
    }
}

Pivots::Pivots(const Grid& grid, StateId seed, std::size_t count) : count_(count), distances_(grid.size() * count) {
    if (seed >= grid.size()) throw std::out_of_range("no such cell");
    if (count == 0) throw std::invalid_argument("no pivots");
    // Starting again from the region's first cell makes the pivots the same for every seed in it.
    Array<Cost> nearest = distances_from(grid, seed);
    const Cost* const first = std::ranges::find_if(nearest, [](Cost distance) { return distance != kInfinity; });
    nearest = distances_from(grid, static_cast<StateId>(first - nearest.begin()));
    for (std::size_t pivot = 0; pivot < count; ++pivot) {
        const Array<Cost> distances = distances_from(grid, farthest(nearest));
        for (std::size_t cell = 0; cell < grid.size(); ++cell) {
            distances_[cell * count + pivot] = distances[cell];
            nearest[cell] = pivot == 0 ? distances[cell] : std::min(nearest[cell], distances[cell]);
        }
    }
}

Cost GridDistance::evaluate(StateId state) {
    Cost h = grid_->free_distance(grid_->place(state), place_);
    if (!pivots_) return h;
    if (pivots_->covers(state) != pivots_->covers(target_)) return kInfinity;
    const std::span<const Cost> here = (*pivots_)[state];
    const std::span<const Cost> there = (*pivots_)[target_];
    for (std::size_t i = 0; i < here.size(); ++i) h = std::max(h, std::abs(here[i] - there[i]));
    return h;
}

}  // namespace ksearch
