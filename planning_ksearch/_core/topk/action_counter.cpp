#include "topk/action_counter.hpp"

#include <numeric>

namespace ksearch {

ActionCounter::ActionCounter(Counter& counter, Actions& actions)
    : counter_(counter), actions_(actions), astar_(*counter.astar_), space_(*astar_.space()) {
    for (const Counter::Link& link : counter.links_) {
        const Edge edge = astar_.edge(link.edge);
        spend(40);
        if (edge.label == kNone) {
            link_columns_.push_back(kNone);
            continue;
        }
        Step step{counter.cells_[link.cell].state, edge.label};
        if (!space_.merges_states()) space_.restore_labels({&step, 1});
        if (column(edge.source, step.label) == kNone) add_columns(edge.source, step);
        link_columns_.push_back(column(edge.source, step.label));
    }
}

void ActionCounter::add_columns(StateId source, Step step) {
    for (const Label label : space_.orbit(step.label)) {
        if (column(source, label) != kNone) continue;  // another label of the same action has made it
        column_of_.set(actions_.of(source, label), static_cast<std::uint32_t>(columns_.size()));
        columns_.push_back({source, {step.state, label}, BigNumber(counter_.width_ + 1)});
    }
    orbit_ends_.push_back(columns_.size());
}

std::vector<ActionCounter::Use> ActionCounter::count() {
    constexpr std::size_t kColumnsAtOnce = 16;
    std::size_t begin = 0;
    for (const std::size_t end : orbit_ends_) {
        if (end - begin >= kColumnsAtOnce || end == columns_.size()) pass(std::exchange(begin, end), end);
    }
    return std::move(columns_);
}

void ActionCounter::pass(std::size_t begin, std::size_t end) {
    const std::size_t count = end - begin;
    const std::size_t width = counter_.width_;
    uses_.clear();
    uses_.resize(counter_.cells_.size() * count * width);
    const auto uses = [&](std::uint32_t cell, std::size_t i) { return &uses_[(cell * count + i) * width]; };
    // The action that has column begin + i after the step has column begin + places[i] before it.
    std::vector<std::uint32_t> places(count);
    const auto find_places = [&](StateId source, Label label) {
        for (std::size_t i = 0; i < count; ++i) places[i] = columns_[begin + i].step.label;
        const bool renamed = space_.undo_symmetries(source, label, places);
        for (std::uint32_t i = 0; i < count; ++i) places[i] = renamed ? column(source, places[i]) - begin : i;
    };
    std::iota(places.begin(), places.end(), 0);
    for (std::size_t id = 0; id < link_columns_.size(); ++id) {
        if (link_columns_[id] == kNone) continue;
        const Counter::Link& link = counter_.links_[id];
        if (space_.merges_states()) find_places(counter_.cells_[link.from].state, astar_.edge(link.edge).label);
        for (std::size_t i = 0; i < count; ++i) {
            const bool taken = begin + places[i] == link_columns_[id];
            add_words(uses(link.from, places[i]), taken ? counter_.number(link.cell) : uses(link.cell, i), width);
        }
        spend(static_cast<Work>(10 + 2 * count * width));
    }
    find_places(kNone, kNone);
    for (const std::uint32_t start : counter_.start_cells_) {
        for (std::size_t i = 0; i < count; ++i) {
            BigNumber& paths = columns_[begin + places[i]].paths;
            paths[width] += add_words(paths.data(), uses(start, i), width) ? 1 : 0;
        }
    }
}

}  // namespace ksearch
