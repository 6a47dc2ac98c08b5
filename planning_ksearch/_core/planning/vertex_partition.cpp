#include "planning/vertex_partition.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "base/budget.hpp"

namespace ksearch {

VertexPartition::VertexPartition(const std::vector<std::uint32_t>& colours)
    : order_(colours.size()),
      place_(colours.size()),
      cell_(colours.size()),
      end_(colours.size(), static_cast<std::uint32_t>(colours.size())),
      queued_(colours.size()),
      signature_(colours.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](std::uint32_t vertex) { return colours[vertex]; });
    for (auto place = static_cast<std::uint32_t>(order_.size()); place-- > 0;) {
        place_[order_[place]] = place;
        if (place > 0 && colours[order_[place]] == colours[order_[place - 1]]) continue;
        if (place > 0) split_at(place);
        enqueue(place);
    }
}

void VertexPartition::individualise(std::uint32_t vertex) {
    const std::uint32_t last = end_[cell_[vertex]] - 1;
    move(vertex, last);
    split_at(last);
    enqueue(last);
}

Word VertexPartition::refine(const Neighbours& neighbours) {
    Word trace = 0;
    std::vector<std::uint32_t> touched;
    while (!queue_.empty()) {
        const std::uint32_t splitter = queue_.back();
        queue_.pop_back();
        queued_[splitter] = 0;
        touched.clear();
        for (const std::uint32_t member : members(splitter)) {
            for (const auto& [vertex, colour] : neighbours[member]) {
                if (signature_[vertex] == 0) touched.push_back(vertex);
                // The terms are positive and have 32 bits, so that a sum never returns to 0.
                signature_[vertex] += mix(Word{colour} + 1) >> 32U | 1U;
            }
            spend(static_cast<Work>(20 + 4 * neighbours[member].size()));
        }
        std::ranges::sort(touched, {}, [&](std::uint32_t v) { return std::pair(cell_[v], signature_[v]); });
        spend(static_cast<Work>(touched.size() * (10 + 3 * std::bit_width(touched.size()))));
        for (auto first = touched.begin(); first != touched.end();) {
            const auto last = std::find_if(first, touched.end(), [&](auto v) { return cell_[v] != cell_[*first]; });
            trace = mix(trace + split_by_signature({first, last}));
            first = last;
        }
        for (const std::uint32_t vertex : touched) signature_[vertex] = 0;
    }
    return trace;
}

// `touched` are the members of one cell that have a signature, sorted by it. They move to the end of the cell.
Word VertexPartition::split_by_signature(std::span<const std::uint32_t> touched) {
    const std::uint32_t cell = cell_[touched.front()];
    const std::uint32_t end = end_[cell];
    const auto first = static_cast<std::uint32_t>(end - touched.size());
    for (std::uint32_t place = first; place < end; ++place) move(touched[place - first], place);
    Word trace = cell;
    for (std::uint32_t place = end; place-- > first;) {
        if (place > cell && signature_[order_[place]] == signature_[order_[place - 1]]) continue;
        if (place > cell) split_at(place);
        trace = mix(mix(trace + place) + signature_[order_[place]]);
    }
    // If the edges into the whole cell are accounted for, those into its largest part follow from the other parts'.
    std::uint32_t skipped = cell;
    for (std::uint32_t part = cell; part < end && queued_[cell] == 0; part = end_[part]) {
        if (members(part).size() > members(skipped).size()) skipped = part;
    }
    for (std::uint32_t part = cell; part < end; part = end_[part]) {
        if (part != skipped) enqueue(part);
    }
    return trace;
}

void VertexPartition::split_at(std::uint32_t place) {
    end_[place] = std::exchange(end_[cell_[order_[place]]], place);
    for (const std::uint32_t vertex : members(place)) cell_[vertex] = place;
    splits_.push_back(place);
}

void VertexPartition::undo_to(std::size_t splits) {
    for (; splits_.size() > splits; splits_.pop_back()) {
        const std::uint32_t cell = splits_.back();
        const std::uint32_t before = cell_[order_[cell - 1]];
        for (const std::uint32_t vertex : members(cell)) cell_[vertex] = before;
        end_[before] = end_[cell];
        spend(static_cast<Work>(10 + members(cell).size()));
    }
}

void VertexPartition::move(std::uint32_t vertex, std::uint32_t place) {
    const std::uint32_t other = order_[place];
    std::swap(order_[place], order_[place_[vertex]]);
    std::swap(place_[vertex], place_[other]);
}

void VertexPartition::enqueue(std::uint32_t cell) {
    queued_[cell] = 1;
    queue_.push_back(cell);
}

}  // namespace ksearch
