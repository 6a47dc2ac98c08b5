// The interfaces through which a search sees its problem. PDDL tasks, maps, puzzles and Python graphs all implement
// them.
//
// A state is a dense integer id, which the space hands out when it first generates the state and which never changes.
// Searches keep their own data in arrays indexed by it. An edge is a source, a label and a target, and the label fixes
// its cost. A space has one or more goals, each of which is a set of states.
#pragma once

#include <span>
#include <vector>

#include "base/array.hpp"

namespace ksearch {

struct Step {
    StateId state;  // where the step leads
    Label label;
};

class StateSpace {
  public:
    virtual ~StateSpace() = default;

    virtual StateId initial_state() = 0;
    // Replaces `successors` by the steps from the state. A state always gives the same steps in the same order, and
    // their labels are distinct.
    virtual void expand(StateId state, std::vector<Step>& successors) = 0;
    // Like expand(), but a successor that has no id yet may be left without one, as kNone. Until the next expansion,
    // the two calls below then take its position among the successors.
    virtual void look_up_successors(StateId state, std::vector<Step>& successors) { expand(state, successors); }
    // Lends the successor an id for one call of evaluate_successor().
    virtual StateId preview_successor(std::size_t /*position*/) { return kNone; }
    virtual StateId store_successor(std::size_t /*position*/) { return kNone; }
    virtual bool is_goal(StateId state, std::size_t goal) = 0;
    [[nodiscard]] virtual std::size_t goal_count() const = 0;
    // One more than the largest id handed out so far.
    [[nodiscard]] virtual std::size_t state_count() const = 0;
    // The cost of each label, in [0, 2^56). expand() may add labels, which invalidates the span.
    [[nodiscard]] virtual std::span<const Cost> costs() const = 0;
    // Returns the goal's only state, or kNone if the goal is given as a condition.
    [[nodiscard]] virtual StateId goal_state(std::size_t /*goal*/) const { return kNone; }
    // Hints that the state will be expanded next, so that its data can be loaded into the cache.
    virtual void prefetch_state(StateId /*state*/) const {}
    // A space that merges symmetric states rewrites the labels of a path from the initial state into the real ones.
    virtual void restore_labels(std::span<Step> /*path*/) {}
    [[nodiscard]] virtual bool merges_states() const { return false; }
    // Does the same for one edge. `later` are labels that follow the edge, and it renames them to what they are called
    // at the edge's source. If `source` is kNone, it renames labels of the initial state to the real ones. Returns
    // false if nothing needs renaming.
    virtual bool undo_symmetries(StateId /*source*/, Label /*label*/, std::span<Label> /*later*/) { return false; }
    // Returns all labels that this one can be renamed to, including itself.
    [[nodiscard]] virtual std::vector<Label> orbit(Label label) const { return {label}; }
    // Whether states also have monitors, which remember the constraints that the path has met. Several states may then
    // stand for one state of the original problem.
    [[nodiscard]] virtual bool has_monitors() const { return false; }
    // Returns a dense id for the state without its monitors. A path has a loop if it visits one of these ids twice.
    virtual StateId original_state(StateId state) { return state; }
};

// A lower bound on the cost from a state to a goal; kInfinity marks a dead end.
class Heuristic {
  public:
    virtual ~Heuristic() = default;

    virtual Cost evaluate(StateId state) = 0;
    // Lets a heuristic reuse the work that it did for the parent. The calls for one parent should be consecutive.
    // The successor's id may be only lent, so nothing may be remembered under it.
    virtual Cost evaluate_successor(StateId /*parent*/, Step step) { return evaluate(step.state); }
    [[nodiscard]] virtual bool consistent() const = 0;
};

class ZeroHeuristic final : public Heuristic {
  public:
    Cost evaluate(StateId /*state*/) override { return 0; }
    [[nodiscard]] bool consistent() const override { return true; }
};

// Thrown when an edge shows that a heuristic which claims to be consistent is not.
struct InconsistentHeuristic : std::runtime_error {
    InconsistentHeuristic(StateId from, StateId to)
        : std::runtime_error("the heuristic is declared consistent but is not"), source(from), target(to) {}
    StateId source;
    StateId target;  // the source again if it is a goal whose estimate is not 0
};

struct Statistics {
    std::uint64_t expanded = 0;
    std::uint64_t generated = 0;
    std::uint64_t states = 0;
};

// The common first part of an expansion. The search keeps its data on a state in nodes[state + offset].
template <typename Node>
inline void generate_successors(StateSpace& space, StateId state, std::vector<Step>& successors, Statistics& statistics,
                                Array<Node>& nodes, std::uint32_t offset = 0) {
    space.expand(state, successors);
    nodes.resize(space.state_count() + offset);
    for (const Step& step : successors) prefetch(&nodes[step.state + offset]);
    ++statistics.expanded;
    statistics.generated += successors.size();
}

}  // namespace ksearch
