// The plan neighbourhood graph (Nakhost and Müller, 2010): the states of all known plans, and the states near them.
//
// The graph grows in rounds. A round runs a small breadth-first search from each state of the plans, and these searches
// are twice as large in the next round. The cheapest plan gets half of a round, and all plans share the other half.
// Because the plans lie in one graph, a shortest path may change from one to another wherever their surroundings meet.
//
// A state is either expanded, and has all its edges, or has only the edges that plans take. The initial state is on
// every plan, so every state within `max_cost` is expanded in the end. A limit may interrupt any call, and the graph
// can still be read and grown afterwards.
#pragma once

#include "base/state_table.hpp"
#include "satisficing/action_elimination.hpp"
#include "satisficing/goal_transitions.hpp"
#include "satisficing/known_graph.hpp"

namespace ksearch {

class Neighbourhood {
  public:
    Neighbourhood(std::shared_ptr<GoalTransitions> transitions, Cost max_cost);

    // `plan` must be valid.
    void add_plan(const Plan& plan);
    // Adds the plans in which one step of this plan comes up to `distance` steps earlier.
    void add_reorderings(const Plan& plan, std::size_t distance);
    // Goes on with the round for about this much work. Returns true if the round has ended.
    bool grow(Work work);

    // Returns a cheapest plan of the graph, if one costs at most `max_cost`. It also updates complete_below().
    std::optional<Plan> cheapest_plan();
    // Every plan of the task that costs less than this lies in the graph.
    [[nodiscard]] Cost complete_below() const { return complete_below_; }
    // Returns the part of the graph that lies on plans of at most `max_cost`.
    std::shared_ptr<KnownGraph> freeze();

    [[nodiscard]] const Statistics& statistics() const { return statistics_; }
    [[nodiscard]] std::size_t bytes() const;

  private:
    struct Vertex {
        Cost g = kInfinity;  // the cost of some path to it, and the least one after find_distances()
        std::uint32_t first_arc = kNone;
        std::uint32_t visit = 0;  // the last breadth-first search that reached it
        bool expanded = false;
        bool is_goal = false;
        bool on_plan = false;
    };
    struct Arc {
        StateId target;
        Label label;
        std::uint32_t next;  // of the same source
    };

    [[nodiscard]] Cost cost_after(Cost g, Label label) const { return std::min(g + task_.costs[label], kInfinity); }
    StateId insert(const Word* state, std::uint32_t hash);
    void test_goals();
    StateId add_arc(StateId source, Label label);
    void expand(StateId state);
    bool start_next_search();
    void visit(StateId state);
    void find_distances();
    [[nodiscard]] Array<Cost> goal_distances() const;

    std::shared_ptr<GoalTransitions> transitions_;
    const Task& task_;
    Cost max_cost_;
    std::size_t words_;
    StateTable table_;
    Array<Vertex> vertices_;
    Array<Arc> arcs_;
    std::size_t goals_tested_ = 0;  // is_goal is set for the states below this
    std::vector<Word> batch_;
    std::vector<std::uint32_t> hashes_;
    Statistics statistics_;

    Array<StateId> plan_states_;      // of all plans, each once
    std::vector<StateId> cheapest_;   // the states of the cheapest plan that was added
    Cost cheapest_cost_ = kInfinity;  // of that plan
    std::size_t search_size_ = 2;     // how many states a search from one of them visits in this round
    std::size_t next_root_ = 0;       // counts through cheapest_, and then through plan_states_
    Array<StateId> queue_;
    std::size_t queue_front_ = 0;
    std::size_t queue_limit_ = 0;
    std::uint32_t visit_ = 0;

    // Whether the graph is unchanged since the next two were computed.
    bool distances_known_ = false;
    Array<StateId> settled_;  // the states within max_cost that are goals or have edges, by rising g
    Cost complete_below_ = 0;
};

}  // namespace ksearch
