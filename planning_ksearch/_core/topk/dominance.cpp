#include "topk/dominance.hpp"

#include "base/bits.hpp"

namespace ksearch {

Dominators::Signature Dominators::sign(std::span<const Action> bag) {
    Signature signature{};
    for (const Action action : bag) set_bit(signature, mix(action) % 128);
    return signature;
}

void Dominators::add(StateId state, const Bags& bags, std::uint32_t id) {
    if (places_.get(state) == kNone) {
        places_.set(state, static_cast<std::uint32_t>(by_size_.size()));
        by_size_.emplace_back();
    }
    by_size_[places_.get(state)][bags[id].size()].push_back({sign(bags[id]), id});
}

bool Dominators::dominate(StateId state, const Bags& bags, std::span<const Action> bag) const {
    const std::uint32_t place = places_.get(state);
    if (place == kNone) return false;
    const Signature own = sign(bag);
    const auto is_part = [&](const Entry& entry) {
        if (((entry.signature[0] & ~own[0]) | (entry.signature[1] & ~own[1])) != 0) return false;
        spend(static_cast<Work>(bag.size()));
        return std::ranges::includes(bag, bags[entry.bag]);
    };
    for (const auto& [size, entries] : by_size_[place]) {
        if (size >= bag.size()) break;
        spend(static_cast<Work>(10 + entries.size()));
        if (std::ranges::any_of(entries, is_part)) return true;
    }
    return false;
}

// This searches backwards from the sink. A node consists of a state, a suffix cost, and a bit for each position in the
// bag that the suffix has used.
bool has_smaller_path(AStar& astar, StateId sink, Actions& actions, std::span<const Action> bag, bool as_set,
                      Cost cost) {
    std::vector<Word> node(2 + words_for(bag.size()));
    const Bits used = std::span(node).subspan(2);
    StateTable nodes(node.size());
    node[0] = sink;
    nodes.insert(node.data());
    for (std::uint32_t id = 0; id < nodes.size(); ++id) {
        const auto state = static_cast<StateId>(nodes[id][0]);
        const auto suffix_cost = static_cast<Cost>(nodes[id][1]);
        std::size_t size = 0;
        for (const Word word : std::span(nodes[id] + 2, used.size())) size += std::popcount(word);
        if (size == bag.size()) continue;
        if (state == astar.start()) return true;
        for (EdgeId e = astar.incoming(state); e != kNone; e = astar.edge(e).next) {
            const Edge edge = astar.edge(e);
            spend(40);
            if (astar.g(edge.source) + astar.cost(edge) + suffix_cost > cost) continue;
            std::copy_n(nodes[id], node.size(), node.begin());
            if (edge.label != kNone) {
                auto [place, end] = std::equal_range(bag.begin(), bag.end(), actions.of(edge.source, edge.label));
                while (!as_set && place != end && test_bit(used, place - bag.begin())) ++place;
                if (place == end) continue;
                set_bit(used, place - bag.begin());
            }
            node[0] = edge.source;
            node[1] = static_cast<Word>(suffix_cost + astar.cost(edge));
            nodes.insert(node.data());
        }
    }
    return false;
}

}  // namespace ksearch
