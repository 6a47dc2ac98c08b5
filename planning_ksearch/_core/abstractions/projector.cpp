#include "abstractions/projector.hpp"

#include <map>
#include <numeric>

#include "base/state_table.hpp"

namespace ksearch {
namespace {

using ValueSets = std::vector<std::vector<std::uint32_t>>;

// Calls visit(choice) for every way to choose one value from each set, while it returns true.
template <class Visit>
bool for_each_choice(const ValueSets& sets, Visit visit) {
    Projection::Values position{};
    Projection::Values choice{};
    while (true) {
        for (std::size_t i = 0; i < sets.size(); ++i) choice[i] = sets[i][position[i]];
        if (!visit(choice)) return false;
        std::size_t i = 0;
        for (; i < sets.size() && ++position[i] == sets[i].size(); ++i) position[i] = 0;
        if (i == sets.size()) return true;
    }
}

}  // namespace

// Turns groups of operators into regressions.
class Projector::Builder {
  public:
    Builder(Projector& projector, Projection& projection, std::size_t max_regressions)
        : projector_(projector),
          task_(projector.task()),
          projection_(projection),
          axes_(projection.axes),
          regressions_left_(max_regressions),
          sources_(axes_.size()),
          targets_(axes_.size()) {}

    bool build() {
        for (const auto& axis : axes_) roles_.push_back(&projector_.roles(axis.variable));
        projection_.groups = projector_.form_groups(projection_.pattern, false);
        projection_.loops.resize(projection_.groups.size());
        for (std::uint32_t group = 0; group < projection_.groups.size(); ++group) {
            if (!add_regressions(group)) return false;
        }
        return build_index();
    }

  private:
    struct NewRegression {
        Regression regression;
        std::uint32_t pivot;
        std::uint32_t targets;  // into fixed_: by axis, a value, or kNone for any that the role allows
    };
    // A conditional effect within the pattern.
    struct Effect {
        std::vector<std::pair<std::size_t, std::uint32_t>> condition;
        std::size_t axis;
        std::uint32_t value;
        bool certain;  // the pattern decides the whole condition
    };

    [[nodiscard]] std::size_t axis_of(Fact fact) const {
        return std::ranges::find(axes_, task_.variable_of[fact], &Projection::Axis::variable) - axes_.begin();
    }
    [[nodiscard]] const Role& role(std::size_t axis, Label op) const {
        return roles_[axis]->roles[roles_[axis]->of[op]];
    }

    // Returns the axes that the effects read or write, as bits.
    Word project_effects(const Operator& op) {
        Word involved = 0;
        effects_.clear();
        for (const ConditionalEffect& conditional : op.conditional) {
            Effect effect{{}, axis_of(conditional.fact), task_.value_of(conditional.fact), true};
            if (effect.axis == axes_.size()) continue;
            involved |= Word{1} << effect.axis;
            for (const Fact fact : conditional.condition) {
                const std::size_t axis = axis_of(fact);
                effect.certain = effect.certain && axis < axes_.size();
                if (axis == axes_.size()) continue;
                involved |= Word{1} << axis;
                effect.condition.emplace_back(axis, task_.value_of(fact));
            }
            effects_.push_back(std::move(effect));
        }
        return involved;
    }

    // Adds one regression for each assignment to the involved axes and each outcome. Returns false if there are too
    // many.
    bool add_regressions(std::uint32_t group) {
        const Label op = projection_.groups[group][0];
        Word involved = project_effects(task_.operators[op]);
        for (std::size_t i = 0; i < axes_.size(); ++i) {
            const Role& r = role(i, op);
            if (r.before.empty()) return true;
            if (r.after != kNone) involved |= Word{1} << i;
            if ((involved >> i & 1U) != 0 || r.before.size() == 1) {
                sources_[i] = r.before;
            } else {
                sources_[i].assign(1, kNone);
            }
        }
        return for_each_choice(sources_, [&](const Projection::Values& source) {
            for (std::size_t i = 0; i < axes_.size(); ++i) {
                targets_[i].assign(1, role(i, op).after != kNone ? role(i, op).after : source[i]);
            }
            for (const Effect& effect : effects_) {
                if (!std::ranges::all_of(effect.condition,
                                         [&](auto part) { return source[part.first] == part.second; })) {
                    continue;
                }
                auto& outcomes = targets_[effect.axis];
                if (effect.certain) outcomes.clear();
                if (std::ranges::find(outcomes, effect.value) == outcomes.end()) outcomes.push_back(effect.value);
            }
            spend(5 * static_cast<Work>(effects_.size()));
            return for_each_choice(targets_, [&](const auto& target) { return add_regression(group, source, target); });
        });
    }

    bool add_regression(std::uint32_t group, const Projection::Values& source, const Projection::Values& target) {
        spend(100 + 20 * static_cast<Work>(axes_.size()));
        if (regressions_left_-- == 0) return false;
        std::uint32_t offset = 0;
        std::size_t pivot = axes_.size();
        for (std::size_t i = 0; i < axes_.size(); ++i) {
            if (target[i] == kNone) continue;
            offset += (source[i] - target[i]) * axes_[i].stride;
            if (pivot == axes_.size() || axes_[i].domain > axes_[pivot].domain) pivot = i;
        }
        if (offset == 0) {
            projection_.loops[group] = 1;
            return true;
        }
        new_regressions_.push_back({{static_cast<std::int32_t>(offset), group},
                                    axes_[pivot].first_row + target[pivot],
                                    static_cast<std::uint32_t>(fixed_.size())});
        fixed_.insert(fixed_.end(), target.begin(), target.begin() + static_cast<std::ptrdiff_t>(axes_.size()));
        return true;
    }

    bool build_index() {
        constexpr std::size_t kMaxBits = std::size_t{1} << 26U;
        const std::size_t rows = axes_.back().first_row + axes_.back().domain;
        if (rows * new_regressions_.size() > kMaxBits) return false;
        std::ranges::stable_sort(new_regressions_, {}, &NewRegression::pivot);
        projection_.matches = BitMatrix(rows, new_regressions_.size());
        projection_.by_pivot.resize(rows + 1);
        for (const NewRegression& d : new_regressions_) {
            const std::uint32_t r = projection_.regressions.add(d.regression);
            ++projection_.by_pivot[d.pivot + 1];
            for (std::size_t i = 0; i < axes_.size(); ++i) {
                std::span<const std::uint32_t> values(&fixed_[d.targets + i], 1);
                if (values[0] == kNone) values = role(i, projection_.groups[d.regression.group][0]).before;
                for (const std::uint32_t value : values) set_bit(projection_.matches[axes_[i].first_row + value], r);
                spend(2 * static_cast<Work>(values.size()));
            }
        }
        std::partial_sum(projection_.by_pivot.begin(), projection_.by_pivot.end(), projection_.by_pivot.begin());
        return true;
    }

    Projector& projector_;
    const Task& task_;
    Projection& projection_;
    const std::vector<Projection::Axis>& axes_;
    std::size_t regressions_left_;
    std::vector<const Roles*> roles_;
    std::vector<Effect> effects_;
    ValueSets sources_;
    ValueSets targets_;
    std::vector<NewRegression> new_regressions_;
    std::vector<std::uint32_t> fixed_;
};

Projector::Projector(std::shared_ptr<const Task> task, std::size_t goal, std::shared_ptr<const H2> h2,
                     std::span<const Cost> costs)
    : task_(std::move(task)),
      h2_(std::move(h2)),
      layout_(*task_),
      goal_index_(goal),
      goal_(task_->goal(goal).value_or(Facts{})),
      unsolvable_(!task_->goal(goal)),
      roles_(task_->state_variable_count()),
      grouped_(task_->operators.size()) {
    constexpr Cost kLargestCost = Cost{1} << 20U;
    Cost divisor = 0;
    Cost largest = 0;
    for (const Cost cost : costs) {
        divisor = std::gcd(divisor, cost);
        largest = std::max(largest, cost);
    }
    unit_ = std::max<Cost>(1, divisor);
    while (largest / unit_ > kLargestCost) unit_ *= 2;
    for (const Cost cost : costs) costs_.push_back(static_cast<Distance>(cost / unit_));

    Lists<Variable> written;
    for (const Operator& op : task_->operators) {
        std::vector<Variable> variables;
        for (const Fact fact : op.possible_effects()) variables.push_back(task_->variable_of[fact]);
        std::ranges::sort(variables);
        variables.erase(op.usable ? std::unique(variables.begin(), variables.end()) : variables.begin(),
                        variables.end());
        written.push_back(variables);
        spend(100);
    }
    writers_ = invert(written, task_->state_variable_count());
    Lists<Variable> heads;
    for (const Axiom& axiom : task_->axioms) heads.push_back(std::span(&task_->variable_of[axiom.head], 1));
    rules_ = invert(heads, task_->variable_count());
}

AxiomEvaluator& Projector::axioms() {
    if (!axioms_) axioms_ = std::make_unique<AxiomEvaluator>(*task_, layout_);
    return *axioms_;
}

std::vector<Variable> Projector::closure(std::vector<Variable> variables, bool with_conditions) const {
    std::vector<char> found(task_->variable_count());
    for (const Variable variable : variables) found.at(variable) = 1;
    const auto note = [&](const Facts& facts) {
        for (const Fact fact : facts) {
            const Variable variable = task_->variable_of[fact];
            if (std::exchange(found[variable], 1) == 0) variables.push_back(variable);
        }
        spend(5 * static_cast<Work>(facts.size()));
    };
    for (std::size_t next = 0; next < variables.size();) {
        const Variable variable = variables[next++];
        for (const std::uint32_t rule : rules_[variable]) note(task_->axioms[rule].body);
        if (!with_conditions || variable >= task_->state_variable_count()) continue;
        for (const Label op : writers_[variable]) {
            for (const ConditionalEffect& effect : task_->operators[op].conditional) {
                if (task_->variable_of[effect.fact] == variable) note(effect.condition);
            }
            spend(static_cast<Work>(2 + task_->operators[op].conditional.size()));
        }
    }
    std::erase_if(variables, [&](Variable variable) { return variable >= task_->state_variable_count(); });
    std::ranges::sort(variables);
    return variables;
}

std::vector<Variable> Projector::neighbours(Variable variable, bool written) const {
    std::vector<char> found(task_->variable_count());
    const auto note = [&](const Facts& facts) {
        for (const Fact fact : facts) found[task_->variable_of[fact]] = 1;
        spend(5 * static_cast<Work>(facts.size()));
    };
    for (const Label label : writers_[variable]) {
        const Operator& op = task_->operators[label];
        note(written ? op.effects : op.precondition);
        for (const ConditionalEffect& effect : op.conditional) {
            if (written) found[task_->variable_of[effect.fact]] = 1;
            if (!written && task_->variable_of[effect.fact] == variable) note(effect.condition);
        }
    }
    std::vector<Variable> variables;
    for (Variable v = 0; v < task_->state_variable_count(); ++v) {
        if (found[v] != 0 && v != variable) variables.push_back(v);
    }
    return variables;
}

void Projector::find_role(Label label, Variable variable, Role& role) const {
    const Task& task = *task_;
    const Operator& op = task.operators[label];
    const auto value_in = [&](const Facts& facts) {
        const auto found = std::ranges::find(facts, variable, [&](Fact fact) { return task.variable_of[fact]; });
        return found == facts.end() ? kNone : task.value_of(*found);
    };
    role.after = value_in(op.effects);
    role.before.clear();
    if (const std::uint32_t required = value_in(op.precondition); required != kNone) {
        role.before.push_back(required);
        return;
    }
    for (std::uint32_t value = 0; value < task.domain(variable); ++value) {
        if (h2_) {
            const ConstBits beside = h2_->reachable_with(task.first_fact[variable] + value);
            const auto possible = [&](Fact fact) { return test_bit(beside, fact); };
            if (!std::ranges::all_of(h2_->implied(label), possible)) continue;
            const bool stays = role.after == kNone && op.conditional.empty();
            if (stays && !std::ranges::all_of(op.effects, possible)) continue;
        }
        role.before.push_back(value);
    }
}

const Projector::Roles& Projector::roles(Variable variable) {
    Roles& known = roles_[variable];
    if (!known.of.empty()) return known;
    std::map<Role, std::uint32_t> ids;
    Role role;
    known.of.resize(task_->operators.size());
    cached_roles_ += known.of.size();
    for (Label op = 0; op < known.of.size(); ++op) {
        if (!task_->operators[op].usable) continue;
        find_role(op, variable, role);
        const auto [entry, added] = ids.try_emplace(role, static_cast<std::uint32_t>(ids.size()));
        if (added) known.roles.push_back(role);
        known.of[op] = entry->second;
        spend(40 + 10 * static_cast<Work>(role.before.size()));
    }
    return known;
}

Lists<Label> Projector::form_groups(const std::vector<Variable>& pattern, bool with_derived) {
    std::vector<const Roles*> known;
    known.reserve(pattern.size());
    for (const Variable variable : pattern) known.push_back(&roles(variable));
    const auto inside = [&](const ConditionalEffect& effect) {
        return std::ranges::binary_search(pattern, task_->variable_of[effect.fact]);
    };
    const auto derived = [&](Fact fact) { return task_->is_derived(fact); };
    StateTable keys(pattern.size() + 1);
    std::vector<Word> key(pattern.size() + 1);
    std::vector<std::vector<Label>> groups;
    for (const Variable variable : pattern) {
        for (const Label label : writers_[variable]) {
            if (std::exchange(grouped_[label], 1) != 0) continue;
            const Operator& op = task_->operators[label];
            for (std::size_t i = 0; i < pattern.size(); ++i) key[i] = known[i]->of[label];
            const bool alone = std::ranges::any_of(op.conditional, inside) ||
                               (with_derived && std::ranges::any_of(op.precondition, derived));
            key.back() = alone ? label : kNone;
            const std::uint32_t group = keys.insert(key.data());
            if (group == groups.size()) groups.emplace_back();
            groups[group].push_back(label);
            spend(static_cast<Work>(25 + 4 * pattern.size() + 4 * op.conditional.size()));
        }
    }
    for (const auto& group : groups) {
        for (const Label op : group) grouped_[op] = 0;
    }
    return Lists<Label>(groups);
}

void Projector::begin_pattern(const std::vector<Variable>& pattern) {
    constexpr std::size_t kMaxCachedRoles = std::size_t{1} << 23U;
    if (!std::ranges::is_sorted(pattern)) throw std::invalid_argument("a pattern must be sorted");
    if (!pattern.empty() && pattern.back() >= task_->state_variable_count())
        throw std::out_of_range("no such variable");
    if (cached_roles_ > kMaxCachedRoles) {
        roles_ = std::vector<Roles>(roles_.size());
        cached_roles_ = 0;
    }
}

// Finds the goal states, and marks as dead those with a pair of facts that is on no plan.
void Projector::mark_states(Projection& projection) const {
    const auto& axes = projection.axes;
    Projection::Values wanted;
    wanted.fill(kNone);
    for (const Fact fact : goal_) {
        const auto axis = std::ranges::find(axes, task_->variable_of[fact], &Projection::Axis::variable);
        if (axis != axes.end()) wanted[axis - axes.begin()] = task_->value_of(fact);
    }
    // Entry i describes the axes from i upwards, which change rarely.
    std::array<bool, Projection::kMaxVariables + 1> alive{};
    std::array<bool, Projection::kMaxVariables + 1> is_goal{};
    alive[axes.size()] = is_goal[axes.size()] = !unsolvable_;
    Projection::Values values{};
    projection.distances.resize(projection.size);
    std::size_t changed = axes.size() - 1;
    for (std::uint32_t state = 0; state < projection.size; ++state, changed = projection.increment(values)) {
        for (std::size_t i = changed + 1; i-- > 0;) {
            const Fact fact = axes[i].first_fact + values[i];
            is_goal[i] = is_goal[i + 1] && (wanted[i] == kNone || wanted[i] == values[i]);
            alive[i] = alive[i + 1];
            if (!h2_ || !alive[i]) continue;
            const ConstBits beside = h2_->alive_with(fact);
            for (std::size_t j = i; j < axes.size(); ++j) {
                alive[i] = alive[i] && test_bit(beside, axes[j].first_fact + values[j]);
            }
        }
        projection.distances[state] = alive[0] ? 0 : kDead;
        if (alive[0] && is_goal[0]) projection.goals.push_back(state);
        if (state % 64 == 0) spend(64 * (5 + 2 * static_cast<Work>(axes.size())));
    }
}

std::shared_ptr<Abstraction> Projector::project(const std::vector<Variable>& pattern, std::size_t max_regressions) {
    constexpr std::uint64_t kMaxSize = std::uint64_t{1} << Projection::kIndexBits;
    if (pattern.empty() || pattern.size() > Projection::kMaxVariables) return nullptr;
    begin_pattern(pattern);
    auto projection = std::make_shared<Projection>();
    projection->pattern = pattern;
    std::uint32_t rows = 0;
    for (const Variable variable : pattern) {
        const std::uint32_t domain = task_->domain(variable);
        if (std::uint64_t{projection->size} * domain > kMaxSize) return nullptr;
        const std::uint32_t shift = Projection::kIndexBits + std::bit_width(domain);
        const auto reciprocal = static_cast<std::uint32_t>((Word{1} << shift) / domain + 1);
        projection->axes.push_back(
            {variable, task_->first_fact[variable], domain, projection->size, rows, reciprocal, shift});
        projection->size *= domain;
        rows += domain;
    }
    spend(10'000);
    if (!Builder(*this, *projection, max_regressions).build()) return nullptr;
    projection->match_halves();
    mark_states(*projection);
    projection->distances = projection->solve(projection->group_costs(costs_), kNone);
    return projection;
}

}  // namespace ksearch
