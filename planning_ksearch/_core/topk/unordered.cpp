#include "topk/unordered.hpp"

#include "topk/padding.hpp"

namespace ksearch {
namespace {

// Keys of different kinds must not coincide. Those of actions have no bit in the upper half.
constexpr Word kFirstStateKey = Word{1} << 32U;
constexpr Word kLaterStateKey = Word{2} << 32U;
Word ordered_key(Action action, std::uint32_t place) { return (Word{3} + place) << 32U | action; }

}  // namespace

Unordered::Unordered(AStar& astar, StateId sink, UnorderedRules rules)
    : astar_(astar),
      space_(*astar.space()),
      sink_(sink),
      rules_(std::move(rules)),
      merges_states_(space_.merges_states()),
      keeps_bags_(merges_states_ || rules_.minimal != Minimal::kNo || rules_.padding) {}

void Unordered::restart() {
    suffixes_.clear();
    open_.clear();
    seen_ = {};
    bags_ = {};
    dominators_ = {};
    cost_ = astar_.g(sink_);
    revision_ = astar_.revision();
    order_ = 0;
    next_suffix_ = suffixes_.add({{}, 0, sink_, kNone, kNone, 0});
    bags_.push_back({});
}

Cost Unordered::next(Cost limit, Array<EdgeId>& edges) {
    if (astar_.revision() == revision_) seen_below_ = astar_.bound();
    while (lower_bound() <= limit && spent() < rules_.stop_at) {
        if (next_suffix_ == kNone) {
            const Entry entry = open_.pop();
            if (rules_.loops == Loops::kForbidden && entry.cost > astar_.g(sink_) + slack_) {
                slack_ = std::min(std::max(2 * slack_, entry.cost - astar_.g(sink_)), kInfinity);
                restart();
                continue;
            }
            cost_ = entry.cost;
            next_suffix_ = entry.suffix;
        }
        const std::uint32_t id = next_suffix_;
        const Suffix suffix = suffixes_[id];
        const bool complete = suffix.state == astar_.start();
        if (complete && suffix.suffix_cost >= seen_below_ && may_tie(id)) break;
        next_suffix_ = kNone;
        if (!complete || rules_.loops != Loops::kForbidden) extend(id);
        if (complete && !is_padded(id) && handed_out_.insert(suffix.actions) && !is_dominated(id)) {
            for (std::uint32_t s = id; s != 0; s = suffixes_[s].rest) edges.push_back(suffixes_[s].edge);
            std::reverse(edges.begin(), edges.end());
            return suffix.suffix_cost;
        }
    }
    return kInfinity;
}

void Unordered::enqueue(Cost cost, std::uint32_t id) {
    open_.push({cost, rules_.by_size ? static_cast<std::uint32_t>(bags_[id].size()) : 0, order_++, id});
}

// Makes the extensions whose cheapest path costs cost_, and queues this suffix again for the next higher cost. The
// extension along the tree edge is made first, so that it is no duplicate of a sibling, and is extended next. A path is
// thus completed before any zero-cost cycle is followed.
void Unordered::extend(std::uint32_t id) {
    const Suffix suffix = suffixes_[id];
    const bool follows_tree = !rules_.by_size && astar_.g(suffix.state) + suffix.suffix_cost == cost_;
    const EdgeId tree_edge = follows_tree ? astar_.parent(suffix.state) : kNone;
    if (tree_edge != kNone) next_suffix_ = prepend(tree_edge, id);
    Cost later = kInfinity;
    for (EdgeId e = astar_.incoming(suffix.state); e != kNone; e = astar_.edge(e).next) {
        const Edge edge = astar_.edge(e);
        const Cost cost = add(astar_.g(edge.source) + astar_.cost(edge), suffix.suffix_cost);
        spend(20);
        if (cost > cost_) later = std::min(later, cost);
        if (cost != cost_ || e == tree_edge) continue;
        if (const std::uint32_t longer = prepend(e, id); longer != kNone) enqueue(cost, longer);
    }
    if (later != kInfinity) enqueue(later, id);
}

// Returns the new suffix, or kNone if it is padded, has a loop, duplicates an earlier suffix or is dominated by one.
std::uint32_t Unordered::prepend(EdgeId id, std::uint32_t rest) {
    const Edge edge = astar_.edge(id);
    const Suffix& old = suffixes_[rest];
    Suffix suffix{old.actions, old.suffix_cost + astar_.cost(edge), edge.source, id, rest, old.ordered_steps};
    bag_.clear();
    if (edge.label != kNone) rules_.padding ? add_step(suffix, edge) : add_action(suffix, edge);
    spend(150 + 5 * static_cast<Work>(bag_.size()));
    if (has_loop(suffix) || !(rules_.padding ? is_new_and_needed(suffix) : seen_.insert(duplicate_key(suffix))))
        return kNone;
    // A smaller suffix may run into a prefix that this one avoids.
    const bool comparable =
        rules_.minimal != Minimal::kNo && (rules_.loops != Loops::kForbidden || suffix.state == astar_.start());
    if (comparable && dominators_.dominate(suffix.state, bags_, bag_)) return kNone;
    const std::uint32_t added = suffixes_.add(suffix);
    if (keeps_bags_) bags_.push_back(bag_);
    if (comparable) dominators_.add(suffix.state, bags_, added);
    return added;
}

void Unordered::add_action(Suffix& suffix, const Edge& edge) {
    const Action action = rules_.actions->of(edge.source, edge.label);
    if (keeps_bags_) bag_.assign(bags_[suffix.rest].begin(), bags_[suffix.rest].end());
    if (space_.undo_symmetries(edge.source, edge.label, bag_)) {
        std::ranges::sort(bag_);
        suffix.actions = fingerprint_of_labels(edge.source);
    }
    if (action == kNone) return;
    const Action member = merges_states_ ? edge.label : action;  // only labels can be renamed
    const auto place = std::ranges::lower_bound(bag_, member);
    if (rules_.minimal == Minimal::kSets && place != bag_.end() && *place == member) return;
    if (keeps_bags_) bag_.insert(place, member);
    const bool ordered = std::ranges::binary_search(rules_.ordered, edge.label);
    suffix.actions = suffix.actions.with(ordered ? ordered_key(action, suffix.ordered_steps++) : action);
}

void Unordered::add_step(Suffix& suffix, const Edge& edge) {
    bag_.assign(bags_[suffix.rest].begin(), bags_[suffix.rest].end());
    space_.undo_symmetries(edge.source, edge.label, bag_);
    bag_.insert(bag_.begin(), edge.label);
    suffix.actions = fingerprint_of_labels(edge.source);
}

// A suffix whose first step is needless must not stand in for its duplicates, so only a kept one marks its key.
bool Unordered::is_new_and_needed(const Suffix& suffix) {
    const Fingerprint key = duplicate_key(suffix);
    if (seen_.contains(key)) return false;
    if (!bag_.empty() && rules_.padding->reaches_goal(astar_, suffix.state, std::span(bag_).subspan(1))) return false;
    return seen_.insert(key);
}

// The multiset of actions, if bag_ holds labels.
Fingerprint Unordered::fingerprint_of_labels(StateId source) const {
    Fingerprint actions;
    for (const Label label : bag_) {
        if (const Action action = rules_.actions->of(source, label); action != kNone) actions = actions.with(action);
    }
    return actions;
}

// A step may also be needless after another execution of the steps before it, which its suffix could not tell.
bool Unordered::is_padded(std::uint32_t id) const {
    if (!rules_.padding || !rules_.padding->has_variants()) return false;
    return rules_.padding->is_padded({bags_[id].begin(), bags_[id].end()});
}

// Whether the suffix visits its first state again, in a kind of loop that the rules forbid.
bool Unordered::has_loop(const Suffix& suffix) const {
    for (std::uint32_t s = suffix.rest; s != 0 && rules_.loops != Loops::kAllowed; s = suffixes_[s].rest) {
        const Suffix& later = suffixes_[s];
        if (rules_.loops == Loops::kIfCostly && later.suffix_cost != suffix.suffix_cost) break;
        if (later.state == suffix.state) return true;
        if (rules_.loops == Loops::kForbidden &&
            space_.original_state(later.state) == space_.original_state(suffix.state))
            return true;
        spend(10);
    }
    return false;
}

Fingerprint Unordered::duplicate_key(const Suffix& suffix) const {
    Fingerprint key = suffix.actions.with(kFirstStateKey | suffix.state);
    if (rules_.by_order) key = key.with(rules_.padding->order_key(bag_));
    if (rules_.loops != Loops::kForbidden) return key;
    // With monitors, a prefix may reach the same original state more cheaply than g says.
    const Cost prefix_cap = space_.has_monitors() ? kInfinity : astar_.g(sink_) + slack_ - suffix.suffix_cost;
    for (std::uint32_t s = suffix.rest; s != 0; s = suffixes_[s].rest) {
        const StateId state = suffixes_[s].state;
        if (astar_.g(state) <= prefix_cap) key = key.with(kLaterStateKey | space_.original_state(state));
    }
    return key;
}

// Whether a plan of the same cost may dominate this one.
bool Unordered::may_tie(std::uint32_t id) const {
    if (rules_.minimal != Minimal::kMultisets) return rules_.minimal == Minimal::kSets;
    if (rules_.actions->have_variants()) return true;
    for (std::uint32_t s = id; suffixes_[s].rest != 0; s = suffixes_[s].rest) {
        if (suffixes_[s].suffix_cost == suffixes_[suffixes_[s].rest].suffix_cost) return true;
    }
    return false;
}

bool Unordered::is_dominated(std::uint32_t id) {
    if (!may_tie(id)) return false;
    if (dominators_.dominate(astar_.start(), bags_, bags_[id])) return true;
    const bool as_set = rules_.minimal == Minimal::kSets;
    return !rules_.by_size &&
           has_smaller_path(astar_, sink_, *rules_.actions, bags_[id], as_set, suffixes_[id].suffix_cost);
}

}  // namespace ksearch
