#include "planning/successor_generator.hpp"

#include <algorithm>
#include <deque>
#include <tuple>

namespace ksearch {
namespace {

// A walk that takes longer than this is a large part of an expansion, so the other order of tests is tried.
constexpr Work kSlowWalk = 500;
constexpr Work kWalkPerSuccessor = 40;
constexpr std::size_t kMostOperatorsToRebuild = 100'000;

}  // namespace

class SuccessorGenerator::Builder {
  public:
    Builder(SuccessorGenerator& tree, const Task& task, const Layout& layout, Order order)
        : tree_(tree), task_(task), layout_(layout) {
        std::vector<std::size_t> readers(task.first_fact.size());
        if (order == Order::kFlagsFirst) {
            for (const Operator& op : task.operators) {
                for (const Fact fact : op.precondition) ++readers[task.variable_of[fact]];
            }
        }
        // Test first what rules out most operators. A flag that is off at the start is probably off in most states.
        const auto selectivity = [&](Fact fact) {
            const Variable v = task.variable_of[fact];
            const bool is_flag = task.domain(v) == 2;
            const bool likely = is_flag && (task.is_derived(fact) || task.initial[v] == fact);
            const bool is_mode = is_flag && !task.is_derived(fact) && kModeShare * readers[v] > task.operators.size();
            const int rank = order == Order::kDomainsFirst || !is_flag ? 2 : is_mode ? 0 : likely ? 2 : 1;
            return std::tuple(rank, -static_cast<std::int64_t>(task.domain(v)), likely && !is_mode, fact);
        };
        for (const Operator& op : task.operators) {
            if (op.usable) order_.push_back(static_cast<Label>(conditions_.size()));
            std::ranges::sort(conditions_.emplace_back(op.precondition), {}, selectivity);
            spend(100);
        }
        std::ranges::stable_sort(order_, [&](Label a, Label b) {
            spend(10);
            return conditions_[a] < conditions_[b];
        });
    }

    // Breadth first, so that nodes are numbered in the order they are stored and long preconditions need no recursion.
    void build() {
        queue_.push_back({order_, 0});
        for (; !queue_.empty(); queue_.pop_front()) build_node(queue_.front().operators, queue_.front().depth);
    }

  private:
    static constexpr std::size_t kFewOperators = 12;
    // A flag that one in so many operators reads is a mode, of which either value rules out many.
    static constexpr std::size_t kModeShare = 4;
    struct Pending {
        std::span<const Label> operators;  // they share their first `depth` conditions
        std::size_t depth;
    };

    template <class Key>
    static std::span<const Label> take_run(std::span<const Label>& operators, Key key) {
        std::size_t n = 1;
        while (n < operators.size() && key(operators[n]) == key(operators[0])) ++n;
        const auto run = operators.first(n);
        operators = operators.subspan(n);
        return run;
    }

    void build_node(std::span<const Label> operators, std::size_t depth) {
        std::vector<Leaf> leaves;
        std::vector<Switch> switches;
        const auto next_variable = [&](Label op) {
            return depth < conditions_[op].size() ? task_.variable_of[conditions_[op][depth]] : kNone;
        };
        while (!operators.empty()) {
            const auto run = take_run(operators, next_variable);
            const Variable variable = next_variable(run[0]);
            if (variable != kNone && run.size() >= kFewOperators) {
                switches.push_back(make_switch(variable, run, depth));
            } else {
                for (const Label op : run) leaves.push_back(make_leaf(op, depth));
            }
            spend(50 * static_cast<Work>(run.size()));
        }
        tree_.leaves_.push_back(leaves);
        tree_.switches_.push_back(switches);
    }

    Leaf make_leaf(Label op, std::size_t depth) {
        std::vector<Masked> parts = layout_.pack(std::span(conditions_[op]).subspan(depth));
        // Derived facts are expensive to test, so they come last.
        std::stable_partition(parts.begin(), parts.end(),
                              [&](const Masked& part) { return !tree_.axioms_.is_derived(part.word); });
        if (parts.empty() || tree_.axioms_.is_derived(parts[0].word)) parts.insert(parts.begin(), {0, 0, 0});
        if (parts.size() == 1) return {parts[0], op, kNone};
        tree_.rests_.push_back(std::span(parts).subspan(1));
        return {parts[0], op, static_cast<std::uint32_t>(tree_.rests_.size() - 1)};
    }

    Switch make_switch(Variable variable, std::span<const Label> operators, std::size_t depth) {
        std::vector<std::uint32_t> values;
        std::vector<std::uint32_t> nodes;
        while (!operators.empty()) {
            const auto run = take_run(operators, [&](Label op) { return conditions_[op][depth]; });
            values.push_back(task_.value_of(conditions_[run[0]][depth]));
            nodes.push_back(next_node_++);
            queue_.push_back({run, depth + 1});
        }
        auto& children = tree_.children_;
        Switch branch{layout_.field(variable), static_cast<std::uint32_t>(children.size()), 0};
        if (16 * values.size() < task_.domain(variable)) {
            branch.sparse = static_cast<std::uint32_t>(values.size());
            children.insert(children.end(), values.begin(), values.end());
            children.insert(children.end(), nodes.begin(), nodes.end());
        } else {
            children.resize(children.size() + task_.domain(variable), kNone);
            for (std::size_t i = 0; i < values.size(); ++i) children[branch.children + values[i]] = nodes[i];
        }
        return branch;
    }

    SuccessorGenerator& tree_;
    const Task& task_;
    const Layout& layout_;
    std::vector<Facts> conditions_;
    std::vector<Label> order_;
    std::deque<Pending> queue_;
    std::uint32_t next_node_ = 1;
};

SuccessorGenerator::SuccessorGenerator(const Task& task, const Layout& layout, AxiomEvaluator& axioms)
    : axioms_(axioms) {
    // The work that a tree needs for the initial state decides between the two trees, and between a tree and the table.
    std::vector<Word> initial(layout.all_words());
    for (const Fact fact : task.initial) layout[fact].write(initial.data());
    axioms_.load(initial.data());
    const auto build = [&](Order order) {
        leaves_ = {};
        switches_ = {};
        rests_ = {};
        children_.clear();
        Builder(*this, task, layout, order).build();
        pending_.resize(leaves_.size() + 1);
        passed_.resize(leaves_.total() + 1);
        labels_.resize(leaves_.total() + 1);
        Work work = 0;
        const std::size_t applicable = walk(initial.data(), work);
        return std::pair(work, applicable);
    };
    auto [work, applicable] = build(Order::kDomainsFirst);
    const bool is_slow = work > kSlowWalk + kWalkPerSuccessor * static_cast<Work>(applicable);
    if (is_slow && task.operators.size() <= kMostOperatorsToRebuild) {
        const Work other = build(Order::kFlagsFirst).first;
        work = 2 * other < work ? other : build(Order::kDomainsFirst).first;
    }
    std::vector<Label> order;
    for (std::size_t node = 0; node < leaves_.size(); ++node) {
        for (const Leaf& leaf : leaves_[node]) order.push_back(leaf.label);
    }
    table_ = PreconditionTable::build(task, layout, std::move(order), 2 * work);
    if (!table_ || layout.all_words() == layout.state_words()) return;
    for (const Operator& op : task.operators) {
        Facts derived = op.precondition;
        std::erase_if(derived, [&](Fact fact) { return !task.is_derived(fact); });
        derived_.push_back(layout.pack(derived));
    }
}

std::span<const Label> SuccessorGenerator::applicable(const Word* state) {
    Work work = 0;
    const std::size_t count = table_ ? look_up(state, work) : walk(state, work);
    spend(work);
    return {labels_.data(), count};
}

std::size_t SuccessorGenerator::look_up(const Word* state, Work& work) {
    const std::size_t count = table_->look_up(state, labels_.data());
    work += table_->work() + 3 * static_cast<Work>(count);
    if (derived_.size() == 0) return count;
    const auto fails = [&](Label op) { return !axioms_.all_hold(derived_[op]); };
    return std::remove_if(labels_.data(), labels_.data() + count, fails) - labels_.data();
}

inline std::uint32_t SuccessorGenerator::child(const Switch& branch, const Word* state) {
    // Testing a derived variable makes the axioms compute it.
    if (axioms_.is_derived(branch.field.word)) axioms_.holds({Word{1} << branch.field.shift, 0, branch.field.word});
    const std::uint32_t value = branch.field.read(state);
    const std::uint32_t* table = &children_[branch.children];
    if (branch.sparse == 0) return table[value];
    const std::uint32_t* end = table + branch.sparse;
    const std::uint32_t* found = std::lower_bound(table, end, value);
    return found != end && *found == value ? found[branch.sparse] : kNone;
}

// The outcome of a test cannot be predicted, so it moves an index instead of choosing a branch.
std::size_t SuccessorGenerator::walk(const Word* state, Work& work) {
    std::uint32_t* pending = pending_.data();
    const Leaf** passed = passed_.data();
    std::size_t count = 0;
    std::size_t tests = 0;
    pending[0] = 0;
    for (std::size_t next = 0, end = 1; next < end; ++next) {
        const std::uint32_t node = pending[next];
        for (const Switch& branch : switches_[node]) {
            const std::uint32_t found = child(branch, state);
            pending[end] = found;
            end += found != kNone ? 1 : 0;
        }
        for (const Leaf& leaf : leaves_[node]) {
            passed[count] = &leaf;
            count += leaf.first.holds(state) ? 1 : 0;
        }
        tests += 6 + 2 * switches_[node].size() + leaves_[node].size();
    }
    std::size_t applicable = 0;
    for (const Leaf* leaf : std::span(passed, count)) {
        labels_[applicable] = leaf->label;
        applicable += leaf->rest == kNone || axioms_.all_hold(rests_[leaf->rest]) ? 1 : 0;
    }
    work += static_cast<Work>(tests + 3 * count);
    return applicable;
}

}  // namespace ksearch
