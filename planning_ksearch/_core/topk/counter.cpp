#include "topk/counter.hpp"

namespace ksearch {

void Counter::count(Cost max_cost) {
    astar_->expand_reopened();
    if (astar_->g(AStar::sink(0)) > max_cost) return;
    max_cost_ = max_cost;
    newest_cell_.resize(astar_->node_count(), kNone);
    const std::uint32_t sink = cell_of(AStar::sink(0));
    number(sink)[0] = 1;
    fill_layer(0, {});
    while (!layers_.empty()) {
        const auto layer = layers_.extract(layers_.begin());
        layer_begin_ = static_cast<std::uint32_t>(cells_.size());
        fill_layer(layer.key(), layer.mapped());
    }
}

std::uint32_t Counter::cell_of(StateId state) {
    std::uint32_t& cell = newest_cell_[astar_->index(state)];
    if (cell == kNone || cell < layer_begin_) {
        cell = cells_.add({state, 0});
        numbers_.resize(cells_.size() * width_);
        if (rankable_) first_link_.push_back(kNone);
    }
    return cell;
}

void Counter::fill_layer(Cost suffix_cost, const Array<Arc>& arcs) {
    Array<std::uint32_t> infinite;
    for (std::size_t i = 0; i < arcs.size(); ++i) {
        if (i + 8 < arcs.size()) prefetch(&newest_cell_[astar_->index(arcs[i + 8].source)]);
        if (i % 64 == 0) spend(1000);
        const std::uint32_t cell = cell_of(arcs[i].source);
        if (cells_[arcs[i].cell].waiting == kNone) infinite.push_back(cell);
        accumulate(cell, arcs[i]);
    }

    // Edges with a cost go to later layers. Zero-cost edges stay here, grouped by the cell they enter.
    Array<Arc> zero_cost_arcs;
    Array<std::uint32_t> first_zero_cost_arc;
    Cost recent_cost = 0;
    Array<Arc>* recent_layer = nullptr;
    for (std::uint32_t cell = layer_begin_; cell < cells_.size(); ++cell) {
        first_zero_cost_arc.push_back(static_cast<std::uint32_t>(zero_cost_arcs.size()));
        Work work = 20;
        for (EdgeId id = astar_->incoming(cells_[cell].state); id != kNone; id = astar_->edge(id).next, work += 20) {
            const Edge& edge = astar_->edge(id);
            const Cost cost = astar_->cost(edge);
            if (astar_->g(edge.source) + cost + suffix_cost > max_cost_) continue;
            if (cost == 0) {
                zero_cost_arcs.add({edge.source, cell, id});
                const std::uint32_t source = cell_of(edge.source);
                ++cells_[source].waiting;
                continue;
            }
            if (cost != recent_cost) recent_layer = &layers_[suffix_cost + cost];
            recent_cost = cost;
            recent_layer->push_back({edge.source, cell, id});
        }
        spend(work);
    }
    first_zero_cost_arc.push_back(static_cast<std::uint32_t>(zero_cost_arcs.size()));

    // A cell with an edge to an infinite cell never becomes ready, and neither does any cell that depends on it.
    for (const std::uint32_t cell : infinite) ++cells_[cell].waiting;
    Array<std::uint32_t> ready;
    for (std::uint32_t cell = layer_begin_; cell < cells_.size() && !zero_cost_arcs.empty(); ++cell) {
        if (cells_[cell].waiting == 0) ready.push_back(cell);
    }
    while (!ready.empty()) {
        const std::uint32_t position = ready.back() - layer_begin_;
        ready.pop_back();
        for (std::uint32_t i = first_zero_cost_arc[position]; i < first_zero_cost_arc[position + 1]; ++i) {
            const std::uint32_t cell = cell_of(zero_cost_arcs[i].source);
            accumulate(cell, zero_cost_arcs[i]);
            if (--cells_[cell].waiting == 0) ready.push_back(cell);
            spend(20);
        }
    }
    for (std::uint32_t cell = layer_begin_; cell < cells_.size(); ++cell) {
        if (cells_[cell].waiting != 0) cells_[cell].waiting = kNone;
    }

    const std::uint32_t start = newest_cell_[astar_->index(astar_->start())];
    if (start == kNone || start < layer_begin_) return;
    counts_.push_back({suffix_cost, std::nullopt});
    if (cells_[start].waiting == 0) counts_.back().paths.emplace(number(start), number(start) + width_);
    start_cells_.push_back(start);
}

void Counter::accumulate(std::uint32_t into, const Arc& arc) {
    if (rankable_) first_link_[into] = links_.add({into, arc.cell, arc.edge, first_link_[into]});
    if (add_words(number(into), number(arc.cell), width_)) {
        const std::size_t top = width_;
        widen();
        number(into)[top] = 1;
    }
}

void Counter::widen() {
    const std::size_t width = width_ + (width_ + 1) / 2;
    Array<Word> wider(cells_.size() * width);
    for (std::uint32_t cell = 0; cell < cells_.size(); ++cell) {
        std::copy_n(number(cell), width_, &wider[cell * width]);
        spend(static_cast<Work>(width));
    }
    numbers_ = std::move(wider);
    width_ = width;
}

PathBatch Counter::unrank(const std::vector<std::pair<std::size_t, BigNumber>>& ranks) {
    PathBatch batch;
    for (const auto& [row, rank] : ranks) append_path(row, rank, batch);
    return batch;
}

void Counter::append_path(std::size_t row, BigNumber rank, PathBatch& batch) {
    rank.resize(width_);
    const auto falls_within = [&](const Word* paths) {
        return std::lexicographical_compare(rank.rbegin(), rank.rend(), std::reverse_iterator(paths + width_),
                                            std::reverse_iterator(paths));
    };
    std::uint32_t cell = start_cells_.at(row);
    if (!rankable_ || !counts_[row].paths || !falls_within(number(cell))) throw std::out_of_range("no such path");
    while (true) {
        Link link = links_[first_link_[cell]];
        for (; !falls_within(number(link.cell)); link = links_[link.next]) {
            const Word* skipped = number(link.cell);
            bool borrow = false;
            for (std::size_t i = 0; i < width_; ++i) {
                const Word before = rank[i];
                rank[i] -= skipped[i] + (borrow ? 1 : 0);
                borrow = borrow ? rank[i] >= before : rank[i] > before;
            }
        }
        cell = link.cell;
        if (cell == 0) break;
        batch.steps().push_back({cells_[cell].state, astar_->edge(link.edge).label});
        spend(100);
    }
    astar_->space()->restore_labels(batch.unfinished());
    batch.finish(counts_[row].cost);
}

}  // namespace ksearch
