// Searches the bounded plan graph for the plans that are farthest from some given plans.
//
// The distance is the Jaccard distance between multisets of actions, and finding the farthest plan is NP-hard. So this
// is a beam search, which extends prefixes one step at a time and keeps those that are least like the given plans.
// Every prefix can be completed within the cost bound. If the beam never has to drop a prefix, the result is exact.
//
// The slack is the difference between the bound and the optimum. A prefix that has spent it on early detours looks
// better than it is, so prefixes compete only with those that have about as much slack left. Going round a zero-cost
// cycle would raise any distance for free, so no prefix takes a step that leads into one.
//
// If only some steps are compared, the others add nothing to the distance, so the cheaper prefix wins a tie.
#pragma once

#include <tuple>

#include "base/id_map.hpp"
#include "base/path_batch.hpp"
#include "topk/actions.hpp"
#include "topk/plan_graph.hpp"

namespace ksearch {

class FarthestPlans {
  public:
    struct Query {
        std::vector<std::vector<Action>> others;
        Cost max_cost;      // at least the optimum
        std::size_t width;  // of the beam, for each group of prefixes with similar slack
        std::size_t count;  // of plans
        bool loopless;      // as the search sees states, which may have monitors or be merged
        bool ends_at_goal;  // whether a plan must end in its first goal state
    };

    FarthestPlans(AStar& astar, Cost max_cost, std::shared_ptr<Actions> actions);

    // Returns plans with different multisets of actions, the farthest first. Each call breaks ties in another way.
    PathBatch search(const Query& query);
    // Whether any search has dropped a prefix since this was last asked.
    bool take_dropped() { return std::exchange(dropped_, false); }

  private:
    struct Prefix {
        std::uint32_t parent;
        std::uint32_t node;
        Label label;
        std::uint32_t row;  // of its last action in counts_, or kNone if no other plan has that
        Cost cost;
        Fingerprint actions;
        std::uint32_t size;  // of that multiset
    };
    struct Candidate {
        double similarity_score;
        Cost tie_cost;
        Word tie_breaker;
        Prefix prefix;
        std::uint32_t earlier;  // how often the action was taken before
        bool operator<(const Candidate& other) const {
            return std::tie(similarity_score, tie_cost, tie_breaker) <
                   std::tie(other.similarity_score, other.tie_cost, other.tie_breaker);
        }
    };

    void tabulate(const Query& query);
    void expand(std::uint32_t id, const Query& query);
    void choose_arcs(const Prefix& prefix, const Query& query);
    [[nodiscard]] bool leads_into_cycle(std::uint32_t node) const;
    void select(const Query& query);
    [[nodiscard]] std::uint32_t shared(const Candidate& candidate, std::size_t other) const;
    [[nodiscard]] double similarity_score(const Candidate& candidate, const Query& query) const;
    void write(std::uint32_t id, PathBatch& batch) const;

    PlanGraph graph_;
    std::shared_ptr<Actions> actions_;

    std::size_t max_branching_steps_ = 32;  // after so many steps a prefix takes the shortest way
    bool dropped_ = false;
    Word tie_breakers_ = 0;

    // The other plans.
    std::size_t others_ = 0;
    IdMap row_of_;                 // by action
    Array<std::uint32_t> counts_;  // by row and other plan

    // The beam is the end of prefixes_.
    Array<Prefix> prefixes_;
    std::uint32_t beam_ = 0;
    std::size_t steps_ = 0;
    Array<std::uint32_t> shared_;  // by prefix of the beam and other plan: the size of their intersection
    Array<Candidate> candidates_;
    Array<Candidate> plans_;

    // The prefix being expanded.
    Array<std::uint64_t> blocked_;  // by node: equal to stamp_ if the prefix must not return to the node
    std::uint64_t stamp_ = 0;
    std::vector<std::uint32_t> taken_;  // by row
    std::vector<std::uint32_t> arcs_;
    std::vector<Label> labels_;  // the real labels of arcs_
};

}  // namespace ksearch
