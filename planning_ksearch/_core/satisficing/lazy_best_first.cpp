#include "satisficing/lazy_best_first.hpp"

#include <numeric>

namespace ksearch {
namespace {

// Types that share one of these slots count as one.
constexpr std::size_t kTypeSlots = 1U << 14U;

bool by_relaxed_plan(Ordering ordering) { return ordering == Ordering::kRelaxedPlan || ordering == Ordering::kTypes; }

// What the heuristics count for each operator, and what one unit of that costs.
struct OperatorWeights {
    std::vector<Estimate> weights;
    Cost unit = 1;
};

// A greedy search counts steps. Weighted A* counts costs, rounded to a small part of a typical one. As in LAMA, it adds
// one to costs that differ, so that free steps count too.
OperatorWeights weigh_operators(const Task& task, const SearchSettings& settings) {
    constexpr Cost kMostTypicalWeight = 128;
    constexpr Cost kMostWeight = Cost{1} << 20U;
    OperatorWeights result;
    std::vector<Cost> positive;
    if (settings.weight > 0)
        std::ranges::copy_if(task.costs, std::back_inserter(positive), [](Cost c) { return c > 0; });
    Cost typical = 0;
    bool counts_costs = false;
    if (!positive.empty()) {
        const auto middle = positive.begin() + std::ssize(positive) / 2;
        std::ranges::nth_element(positive, middle);
        typical = *middle;
        counts_costs = std::ranges::count(task.costs, typical) < std::ssize(task.costs);
        Cost divisor = 0;
        for (const Cost cost : positive) divisor = std::gcd(divisor, cost);
        result.unit = std::max(divisor, typical / kMostTypicalWeight);
    }
    const auto weight_of = [&](Cost cost) { return counts_costs ? cost / result.unit + 1 : 1; };
    for (Label op = 0; op < task.costs.size(); ++op) {
        const Cost penalty = settings.penalties.empty() ? 0 : std::clamp<Cost>(settings.penalties[op], 0, kMostWeight);
        const Cost weight = weight_of(task.costs[op]) + penalty * weight_of(typical);
        result.weights.push_back(static_cast<Estimate>(std::min(weight, kMostWeight)));
    }
    spend(20 * std::ssize(task.costs));
    return result;
}

}  // namespace

LazyBestFirst::LazyBestFirst(std::shared_ptr<Guidance> guidance, SearchSettings settings)
    : guidance_(std::move(guidance)),
      task_(*guidance_->task),
      transitions_(guidance_->transitions),
      settings_(std::move(settings)),
      always_plans_(std::ranges::any_of(settings_.queues, by_relaxed_plan)),
      lookahead_(*guidance_),
      table_(transitions_.layout().state_words(), transitions_.layout().last_bits()),
      random_(mix(settings_.seed)),
      packed_(transitions_.pack(task_.initial)),
      reached_(guidance_->landmarks.words()) {
    if (settings_.queues.empty()) throw std::invalid_argument("a search needs a queue for all operators");
    if (!settings_.penalties.empty() && settings_.penalties.size() != task_.operators.size()) {
        throw std::invalid_argument("there must be one penalty for each operator");
    }
    OperatorWeights weighed = weigh_operators(task_, settings_);
    cost_unit_ = weighed.unit;
    landmark_weights_ = guidance_->landmarks.weights(guidance_->relaxed, weighed.weights);
    relaxed_plan_ = std::make_unique<RelaxedPlan>(guidance_->relaxed, std::move(weighed.weights),
                                                  settings_.weight == 0 ? settings_.seed : 0);
    for (const bool preferred : {true, false}) {
        for (const Ordering ordering : preferred ? settings_.preferred_queues : settings_.queues) {
            Queue& queue = queues_.emplace_back(Queue{ordering, preferred, 0, {}, nullptr, {}});
            if (ordering == Ordering::kWidth) tracks_progress_ = true;
            if (ordering == Ordering::kTypes) queue.last_round.resize(kTypeSlots);
            if (ordering != Ordering::kNovelLandmarks && ordering != Ordering::kWidth) continue;
            queue.novelty = std::make_unique<Novelty>(task_, guidance_->relaxed, settings_.novelty_bytes);
        }
    }
    if (settings_.max_cost < 0) status_ = Status::kNoPlan;
}

LazyBestFirst::Status LazyBestFirst::advance_to(Work total_work) {
    while (status_ == Status::kSearching && work_ < total_work) {
        const Work before = spent();
        const std::pair lowest(lowest_relaxed_plan_, lowest_landmarks_);
        step();
        work_ += spent() - before;
        if (lowest != std::pair(lowest_relaxed_plan_, lowest_landmarks_)) work_at_progress_ = work_;
    }
    return status_;
}

std::vector<Label> LazyBestFirst::plan() const {
    std::vector<Label> labels;
    if (status_ != Status::kSolved) return labels;
    for (std::size_t id = nodes_.size() - 1; nodes_[id].parent != kNone; id = nodes_[id].parent) {
        labels.push_back(nodes_[id].op);
    }
    std::ranges::reverse(labels);
    return labels;
}

Statistics LazyBestFirst::statistics(Statistics others) const {
    return {others.expanded + statistics_.expanded, others.generated + statistics_.generated,
            others.states + table_.size()};
}

void LazyBestFirst::step() {
    spend(60);
    if (table_.size() == 0) {
        if (visit(kNone, {})) look_ahead();
        return;
    }
    Queue* const queue = next_queue();
    if (queue == nullptr) {
        status_ = cut_off_ && settings_.weight == 0 ? Status::kGaveUp : Status::kNoPlan;
        return;
    }
    NodeId parent = kNone;
    const Label op = take_operator(*queue, parent);
    if (op == kNone) return;
    if (task_.costs[op] > settings_.max_cost - nodes_[parent].g) {
        cut_off_ = true;
        return;
    }
    const StateId source = nodes_[parent].state;
    load(source);
    transitions_.apply(op, packed_.data());
    std::copy_n(reached_landmarks_.data() + source * reached_.size(), reached_.size(), reached_.begin());
    const auto expanded = statistics_.expanded;
    if (visit(parent, {&op, 1})) look_ahead();
    if (statistics_.expanded > expanded) ++queue->turns;
}

LazyBestFirst::Queue* LazyBestFirst::next_queue() {
    Queue* best = nullptr;
    for (Queue& queue : queues_) {
        if (!queue.entries.empty() && (best == nullptr || queue.turns < best->turns)) best = &queue;
    }
    return best;
}

// Returns the next operator of the queue's best node, or kNone if that node turned out to be used up or not the best.
Label LazyBestFirst::take_operator(Queue& queue, NodeId& parent) {
    constexpr Work kHeapWork = 120;
    const Entry top = queue.entries.top();
    parent = top.node;
    Node& node = nodes_[parent];
    Untried& untried = queue.preferred ? node.preferred : node.all;
    if (untried.next == untried.end || best_node_[node.state] != parent) {
        queue.entries.pop();
        spend(kHeapWork);
        return kNone;
    }
    if (untried.next == kNone) {
        load(node.state);
        const std::span<const Label> applicable = transitions_.applicable();
        listed_.assign(applicable.begin(), applicable.end());
        untried = store_operators();
        return kNone;
    }
    if (settings_.weight > 0) {
        if (const Entry entry = weighted_entry(queue, parent); entry.key > top.key) {
            queue.entries.pop();
            queue.entries.push(entry);
            spend(kHeapWork);
            return kNone;
        }
    } else if (queue.ordering == Ordering::kTypes) {
        queue.round = queue.entries.pop().key;
        queue.entries.push(typed_entry(queue, parent));
        spend(2 * kHeapWork);
        std::swap(operators_[untried.next], operators_[untried.next + mix(++random_) % (untried.end - untried.next)]);
    }
    return operators_[untried.next++];
}

// Stores the listed operators in the order in which they will be taken.
LazyBestFirst::Untried LazyBestFirst::store_operators() {
    if (operators_.size() + listed_.size() >= kMaxId) throw std::bad_alloc();
    if (settings_.weight > 0) {
        const Word ties = mix(++random_);
        std::ranges::sort(listed_, {}, [&](Label op) {
            return std::pair(task_.costs[op], settings_.seed == 0 ? op : mix(ties + op));
        });
        spend(20 * std::ssize(listed_));
    } else if (settings_.seed != 0) {
        for (std::size_t i = listed_.size(); i > 1; --i) std::swap(listed_[i - 1], listed_[mix(++random_) % i]);
    }
    const auto first = static_cast<std::uint32_t>(operators_.size());
    operators_.append(listed_);
    spend(20 + 8 * std::ssize(listed_));
    return {first, static_cast<std::uint32_t>(operators_.size())};
}

void LazyBestFirst::load(StateId state) {
    table_.copy(state, packed_.data());
    transitions_.load(packed_.data());
}

// The steps lead from `parent` to packed_, and reach the landmarks in reached_. Returns whether the state was queued,
// which leaves it loaded.
bool LazyBestFirst::visit(NodeId parent, std::span<const Label> steps) {
    Cost g = parent == kNone ? 0 : nodes_[parent].g;
    for (const Label op : steps) g += task_.costs[op];
    ++statistics_.generated;
    spend(60 + 6 * std::ssize(packed_));
    const StateId state = table_.insert(packed_.data());
    if (state < best_node_.size()) {
        const NodeId known = best_node_[state];
        if (settings_.weight == 0 || known == kNone || nodes_[known].g <= g) return false;
    } else {
        best_node_.push_back(kNone);
        reached_landmarks_.extend(reached_.size());
        if (tracks_progress_) progress_.extend(1);
    }

    Node node{g, parent, steps.empty() ? kNone : steps.back(), state};
    transitions_.load(packed_.data());
    const bool solved = guidance_->is_goal();
    if (!solved && !evaluate(node, parent)) return false;
    for (std::size_t i = 0; i + 1 < steps.size(); ++i) node.parent = nodes_.add({0, node.parent, steps[i]});
    best_node_[state] = nodes_.add(node);
    if (solved) {
        status_ = Status::kSolved;
        return false;
    }
    enqueue(best_node_[state]);
    return true;
}

// Gives the node its estimates and its preferred operators. Returns false if it is a dead end.
bool LazyBestFirst::evaluate(Node& node, NodeId parent) {
    ++statistics_.expanded;
    transitions_.unpack(packed_.data(), facts_);
    spend(50 + std::ssize(facts_));
    if (guidance_->has_dead_pair(facts_)) return false;
    node.landmarks = guidance_->landmarks.evaluate(facts_, transitions_, landmark_weights_, reached_);
    std::ranges::copy(reached_, reached_landmarks_.data() + node.state * reached_.size());

    const bool advanced = parent == kNone || node.landmarks < nodes_[parent].landmarks;
    has_relaxed_plan_ = always_plans_ || advanced;
    if (has_relaxed_plan_) {
        guidance_->relaxed.starting_facts(facts_, transitions_, start_);
        node.relaxed_plan = relaxed_plan_->evaluate(start_);
        if (node.relaxed_plan == kDeadEnd) return false;
    } else {
        node.relaxed_plan = nodes_[parent].relaxed_plan;
    }
    if (tracks_progress_) progress_[node.state] = progress_after(parent, advanced);
    if (has_relaxed_plan_ && !settings_.preferred_queues.empty()) {
        listed_.clear();
        for (const RelaxedPlan::Subgoal& subgoal : relaxed_plan_->subgoals()) {
            if (subgoal.ready && guidance_->is_applicable(subgoal.op)) listed_.push_back(subgoal.op);
        }
        node.preferred = store_operators();
    }
    return true;
}

LazyBestFirst::Progress LazyBestFirst::progress_after(NodeId parent, bool renewed) {
    const std::size_t words = words_for(task_.state_fact_count());
    if (renewed) {
        planned_facts_.resize(planned_facts_.size() + words);
        const Bits planned(planned_facts_.end() - words, words);
        for (const RelaxedPlan::Subgoal& subgoal : relaxed_plan_->subgoals()) set_bit(planned, subgoal.fact);
        return {static_cast<std::uint32_t>(planned_facts_.size() / std::max<std::size_t>(words, 1) - 1), {}};
    }
    Progress progress = progress_[nodes_[parent].state];
    const ConstBits planned(planned_facts_.data() + progress.plan * words, words);
    for (const Fact fact : facts_) {
        if (test_bit(planned, fact)) set_bit(progress.achieved, mix(fact) % (64 * progress.achieved.size()));
    }
    spend(20 + std::ssize(facts_));
    return progress;
}

void LazyBestFirst::enqueue(NodeId id) {
    const Node& node = nodes_[id];
    const bool lowest = node.relaxed_plan < lowest_relaxed_plan_ || node.landmarks < lowest_landmarks_;
    lowest_relaxed_plan_ = std::min(lowest_relaxed_plan_, node.relaxed_plan);
    lowest_landmarks_ = std::min(lowest_landmarks_, node.landmarks);
    for (Queue& queue : queues_) {
        if (queue.preferred && lowest) queue.turns -= settings_.boost;
        if (queue.preferred && node.preferred.next == node.preferred.end) continue;
        spend(30);
        if (settings_.weight > 0) {
            queue.entries.push(weighted_entry(queue, id));
        } else {
            queue.entries.push(queue.ordering == Ordering::kTypes ? typed_entry(queue, id) : greedy_entry(queue, id));
        }
    }
}

// The node must be the one that is being visited.
LazyBestFirst::Entry LazyBestFirst::greedy_entry(Queue& queue, NodeId id) {
    const Node& node = nodes_[id];
    const Estimate estimate = by_relaxed_plan(queue.ordering) ? node.relaxed_plan : node.landmarks;
    Word partition = estimate;
    if (queue.ordering == Ordering::kWidth) {
        for (const Word part : progress_[node.state].achieved)
            partition += static_cast<Word>(std::popcount(part)) << 32U;
    }
    const Cost novelty = queue.novelty ? queue.novelty->evaluate(facts_, partition) : 0;
    return {novelty, estimate, id};
}

// The node gets the next round in which its type has no turn yet.
LazyBestFirst::Entry LazyBestFirst::typed_entry(Queue& queue, NodeId id) {
    Cost& round = queue.last_round[mix(mix(nodes_[id].g) + nodes_[id].relaxed_plan) % kTypeSlots];
    round = std::max(round, queue.round) + 1;
    return {round, static_cast<Estimate>(mix(++random_)), id};
}

// The key includes the cost of the node's next operator, once that is known.
LazyBestFirst::Entry LazyBestFirst::weighted_entry(const Queue& queue, NodeId id) const {
    const Node& node = nodes_[id];
    const Untried untried = queue.preferred ? node.preferred : node.all;
    const Cost g = node.g + (untried.next == kNone ? 0 : task_.costs[operators_[untried.next]]);
    const Estimate estimate = by_relaxed_plan(queue.ordering) ? node.relaxed_plan : node.landmarks;
    return {g / cost_unit_ + settings_.weight * estimate, estimate, id};
}

// Follows the relaxed plan of the newest node, and goes on from where that ends while the estimates fall.
void LazyBestFirst::look_ahead() {
    if (!settings_.lookahead) return;
    while (has_relaxed_plan_) {
        const auto from = static_cast<NodeId>(nodes_.size() - 1);
        const std::vector<Label>& steps =
            lookahead_.walk(relaxed_plan_->subgoals(), settings_.max_cost - nodes_[from].g, reached_);
        if (steps.size() < 2) return;
        std::copy_n(transitions_.current(), packed_.size(), packed_.begin());
        if (!visit(from, steps) || nodes_.back().relaxed_plan >= nodes_[from].relaxed_plan) return;
    }
}

}  // namespace ksearch
