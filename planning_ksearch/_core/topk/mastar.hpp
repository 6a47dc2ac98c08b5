// mA* (Dechter, Flerova and Marinescu, 2012) is an A* whose nodes are paths, and which expands each state up to m
// times. The m best paths to a goal need no more than the m best paths to any state.
//
// With an inconsistent heuristic, the paths to a state do not arrive in order of g. So a path is set aside only when m
// paths to its state that cost no more have been expanded. Once m paths have been handed out, m doubles and the paths
// that were set aside return to the open list. No path is therefore ever lost.
#pragma once

#include "topk/path_search.hpp"

namespace ksearch {

class MAStar final : public PathSearch {
  public:
    MAStar(const std::shared_ptr<StateSpace>& space, std::shared_ptr<Heuristic> heuristic, std::size_t goal,
           std::uint32_t m);

    [[nodiscard]] Cost lower_bound() const override;
    [[nodiscard]] const Statistics& statistics() const override { return statistics_; }
    [[nodiscard]] Work work() const override { return work_; }

  private:
    struct Node {
        Cost g;
        Step step;
        std::uint32_t parent;
        std::uint32_t earlier;  // the node last expanded for the same state before this one
    };
    struct State {
        Cost h = -1;
        Cost highest_g = 0;
        std::uint32_t expansions = 0;
        std::uint32_t latest = kNone;
    };
    struct Entry {
        Cost f;
        Cost h;
        std::uint32_t node;
        auto operator<=>(const Entry&) const = default;
    };

    Cost next(Array<Step>& steps) override;
    void search() override;
    void expand(std::uint32_t id);
    void enqueue(std::uint32_t id);
    [[nodiscard]] bool is_surplus(const Node& node) const;

    StateSpace& space_;
    std::shared_ptr<Heuristic> heuristic_;
    std::size_t goal_;
    std::uint64_t m_;
    std::uint64_t handed_out_ = 0;
    std::uint32_t solution_ = kNone;
    Array<Node> nodes_;
    Array<State> states_;
    Heap<Entry> open_;
    Array<std::uint32_t> set_aside_;
    std::vector<Step> successors_;
    Statistics statistics_;
    Work work_ = 0;
};

}  // namespace ksearch
