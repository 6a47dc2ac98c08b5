// Best-first search with deferred evaluation, which alternates between several queues (Richter and Helmert, 2009).
//
// A queue holds nodes, ordered by their own estimates. Its turn takes one more operator of its best node, and only then
// is the successor stored and evaluated. A preferred queue takes only the operators of the node's relaxed plan, and
// gets extra turns whenever an estimate reaches a new low. The other operators are not even listed until an ordinary
// queue asks for them. All queues share a node's lists, so no operator is taken from a list twice.
//
// With a weight it is weighted A*, which visits a state again when it finds a cheaper path. A greedy search does not,
// so running out of nodes proves nothing once the cost bound has cut off one of its paths.
//
// A step is never split, so the result does not depend on how the work is divided among calls. After an exception the
// search must be dropped.
#pragma once

#include <array>

#include "base/state_space.hpp"
#include "base/state_table.hpp"
#include "satisficing/lookahead.hpp"
#include "satisficing/novelty.hpp"

namespace ksearch {

enum class Ordering : std::uint8_t {
    kRelaxedPlan,
    kLandmarks,
    // The novelty among the states with the same landmark count, and then that count.
    kNovelLandmarks,
    // Best-first width search (Lipovetzky and Geffner, 2017). It is like kNovelLandmarks, but states are also told
    // apart by how much of a relaxed plan they have achieved. That plan is renewed only when the count falls.
    kWidth,
    // Type-based exploration (Xie and others, 2014). The nodes with the same g and FF estimate are a type, and all
    // types take turns, however bad they look.
    kTypes,
};

struct SearchSettings {
    std::vector<Ordering> queues;  // at least one
    std::vector<Ordering> preferred_queues;
    std::int64_t boost = 0;
    bool lookahead = false;
    Cost weight = 0;  // 0 for a greedy search; weighted A* uses only the estimate of each ordering
    Cost max_cost = kInfinity - 1;
    Word seed = 0;  // unless it is 0, it shuffles operators, and in a greedy search also varies the relaxed plans
    std::vector<Cost> penalties;  // by operator, in typical steps; or empty
    std::size_t novelty_bytes = 0;
};

class LazyBestFirst {
  public:
    enum class Status : std::uint8_t { kSearching, kSolved, kNoPlan, kGaveUp };

    LazyBestFirst(std::shared_ptr<Guidance> guidance, SearchSettings settings);

    // Searches until it ends, or until work() is at least `total_work`.
    Status advance_to(Work total_work);
    [[nodiscard]] Work work() const { return work_; }
    // The work since an estimate last reached a new low.
    [[nodiscard]] Work stalled_work() const { return work_ - work_at_progress_; }
    [[nodiscard]] std::vector<Label> plan() const;
    // Adds this search's counts to others.
    [[nodiscard]] Statistics statistics(Statistics others) const;

  private:
    using NodeId = std::uint32_t;
    // The operators that are still to be taken, as a range of operators_.
    struct Untried {
        std::uint32_t next = kNone;  // until they are listed
        std::uint32_t end = 0;
    };
    // The end of a path. The inner nodes of a lookahead have no state, and are in no queue.
    struct Node {
        Cost g;
        NodeId parent;
        Label op;
        StateId state = kNone;
        Estimate relaxed_plan = 0;
        Estimate landmarks = 0;
        Untried preferred{0, 0};
        Untried all{};
    };
    struct Entry {
        Cost key;
        Estimate tie;
        NodeId node;
        auto operator<=>(const Entry&) const = default;
    };
    struct Queue {
        Ordering ordering;
        bool preferred;
        std::int64_t turns = 0;
        Heap<Entry> entries;
        std::unique_ptr<Novelty> novelty;
        Array<Cost> last_round;  // by the hash of a type, the last round in which it has a turn
        Cost round = 0;
    };
    // The facts of a relaxed plan that a path has achieved since that plan was made, as a small set of their hashes.
    struct Progress {
        std::uint32_t plan;  // a row of planned_facts_
        std::array<Word, 2> achieved;
    };

    void step();
    Queue* next_queue();
    Label take_operator(Queue& queue, NodeId& parent);
    Untried store_operators();
    void load(StateId state);

    bool visit(NodeId parent, std::span<const Label> steps);
    bool evaluate(Node& node, NodeId parent);
    Progress progress_after(NodeId parent, bool renewed);
    void enqueue(NodeId id);
    [[nodiscard]] Entry weighted_entry(const Queue& queue, NodeId id) const;
    Entry greedy_entry(Queue& queue, NodeId id);
    Entry typed_entry(Queue& queue, NodeId id);
    void look_ahead();

    std::shared_ptr<Guidance> guidance_;
    const Task& task_;
    Transitions& transitions_;
    SearchSettings settings_;
    bool always_plans_;  // whether each state gets a relaxed plan
    bool tracks_progress_ = false;
    Cost cost_unit_ = 1;  // what one unit of an estimate costs
    std::vector<Estimate> landmark_weights_;
    std::unique_ptr<RelaxedPlan> relaxed_plan_;
    Lookahead lookahead_;
    std::vector<Queue> queues_;

    StateTable table_;
    Array<NodeId> best_node_;  // by state; kNone for a dead end
    Array<Node> nodes_;
    Array<Label> operators_;
    Array<Word> reached_landmarks_;  // by state
    Array<Progress> progress_;       // by state
    Array<Word> planned_facts_;

    Status status_ = Status::kSearching;
    bool cut_off_ = false;
    Estimate lowest_relaxed_plan_ = kDeadEnd;
    Estimate lowest_landmarks_ = kDeadEnd;
    Word random_;
    Work work_ = 0;
    Work work_at_progress_ = 0;
    Statistics statistics_;

    // These describe the state that is being visited.
    std::vector<Word> packed_;
    Facts facts_;
    Facts start_;
    std::vector<Word> reached_;
    std::vector<Label> listed_;
    bool has_relaxed_plan_ = false;
};

}  // namespace ksearch
