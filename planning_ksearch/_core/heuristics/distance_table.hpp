// A heuristic that looks up the exact goal distances which a symbolic search has stored in a decision diagram.
//
// The diagram covers the states on the plans up to some cost, and all other states count as dead ends. So the heuristic
// is admissible and consistent for those plans only, and a search that uses it must not go beyond that cost.
#pragma once

#include <array>
#include <utility>

#include "planning/planning_space.hpp"

namespace ksearch {

class DistanceTable final : public Heuristic {
  public:
    // A distance, and the node for the states that have it.
    using Layer = std::pair<Cost, std::uint32_t>;

    // symbolic/messages.py defines `nodes`.
    DistanceTable(const PlanningSpace& space, std::span<const std::uint32_t> nodes, std::vector<Layer> layers)
        : space_(space), layers_(std::move(layers)) {
        nodes_.resize(kFirstInner);
        for (std::size_t i = 4 * kFirstInner; i < nodes.size(); i += 4) {
            const Field& field = space.layout().field(nodes[i]);
            nodes_.push_back({field.word, field.shift + nodes[i + 1], {nodes[i + 2], nodes[i + 3]}});
        }
    }

    Cost evaluate(StateId state) override {
        const Word* packed = space_.packed(state);
        Work work = 20;
        const auto found = std::ranges::find_if(layers_, [&](const Layer& layer) {
            std::uint32_t id = layer.second;
            for (; id >= kFirstInner; work += 3) {
                const Node& node = nodes_[id];
                id = node.next[packed[node.word] >> node.shift & 1U];
            }
            return id == kTrue;
        });
        spend(work);
        return found == layers_.end() ? kInfinity : found->first;
    }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    static constexpr std::uint32_t kTrue = 1;
    static constexpr std::size_t kFirstInner = 2;
    struct Node {
        std::uint32_t word;
        std::uint32_t shift;
        std::array<std::uint32_t, 2> next;
    };

    const PlanningSpace& space_;
    std::vector<Layer> layers_;
    Array<Node> nodes_;
};

}  // namespace ksearch
