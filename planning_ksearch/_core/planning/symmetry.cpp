#include "planning/symmetry.hpp"

#include <numeric>

namespace ksearch {
namespace {

Facts mapped(const Facts& facts, const Facts& image) {
    Facts result(facts.size());
    std::ranges::transform(facts, result.begin(), [&](Fact fact) { return image[fact]; });
    std::ranges::sort(result);
    return result;
}

}  // namespace

SymmetryChecker::SymmetryChecker(std::shared_ptr<const Task> task, std::size_t goal)
    : task_(std::move(task)), goal_(goal), identity_(task_->fact_count()) {
    std::iota(identity_.begin(), identity_.end(), 0);
    Lists<Fact> facts;
    for (Label i = 0; i < task_->operators.size(); ++i) {
        const Operator& op = task_->operators[i];
        Facts mentioned;
        if (op.usable) {
            alike_[operator_key(i, identity_)].push_back(i);
            mentioned = op.precondition;
            mentioned.insert(mentioned.end(), op.effects.begin(), op.effects.end());
            for (const ConditionalEffect& effect : op.conditional) {
                mentioned.insert(mentioned.end(), effect.condition.begin(), effect.condition.end());
                mentioned.push_back(effect.fact);
            }
        }
        facts.push_back(mentioned);
    }
    mentions_ = invert(facts, task_->fact_count());
}

// The order of conditional effects is left out. It only puts deletes before adds, and callers map deletes to deletes.
SymmetryChecker::Key SymmetryChecker::operator_key(Label label, const Facts& image) const {
    const Operator& op = task_->operators[label];
    std::vector<Facts> parts{mapped(op.precondition, image), mapped(op.effects, image)};
    for (const ConditionalEffect& effect : op.conditional) {
        parts.emplace_back(mapped(effect.condition, image)).push_back(image[effect.fact]);
    }
    std::sort(parts.begin() + 2, parts.end());
    Key key{static_cast<Word>(task_->costs[label])};
    for (const Facts& part : parts) {
        key.push_back(part.size());
        key.insert(key.end(), part.begin(), part.end());
    }
    spend(500 + 30 * static_cast<Work>(key.size()));
    return key;
}

std::vector<Facts> SymmetryChecker::axioms_and_goal(const Facts& image) const {
    std::vector<Facts> parts;
    parts.reserve(task_->axioms.size() + 1);
    for (const Axiom& axiom : task_->axioms) {
        parts.emplace_back(mapped(axiom.body, image)).push_back(image[axiom.head]);
        spend(300);
    }
    std::ranges::sort(parts);
    parts.push_back(mapped(task_->goals[goal_].value_or(Facts{}), image));
    return parts;
}

bool SymmetryChecker::keeps_variables(const Facts& image) const {
    const Task& task = *task_;
    Facts sorted = image;
    std::ranges::sort(sorted);
    if (sorted != identity_) return false;
    return std::ranges::all_of(identity_, [&](Fact fact) {
        const Variable from = task.variable_of[fact];
        const Variable to = task.variable_of[image[fact]];
        const bool derived = task.is_derived(fact);
        return to == task.variable_of[image[task.first_fact[from]]] && task.domain(to) == task.domain(from) &&
               derived == task.is_derived(image[fact]) &&
               (!derived || task.value_of(fact) == task.value_of(image[fact]));
    });
}

std::optional<Symmetry> SymmetryChecker::check(const Facts& image) {
    if (!keeps_variables(image) || axioms_and_goal(image) != axioms_and_goal(identity_)) return std::nullopt;
    Symmetry symmetry{image, std::vector<Label>(task_->operators.size())};
    std::iota(symmetry.preimages.begin(), symmetry.preimages.end(), 0);
    std::vector<char> done(task_->operators.size());
    for (const Fact fact : identity_) {
        if (image[fact] == fact) continue;
        for (const Label op : mentions_[fact]) {
            if (done[op] != 0) continue;
            const std::vector<Label>& from = alike_.at(operator_key(op, identity_));
            const auto to = alike_.find(operator_key(op, image));
            if (to == alike_.end() || to->second.size() != from.size()) return std::nullopt;
            for (std::size_t i = 0; i < from.size(); ++i) {
                symmetry.preimages[to->second[i]] = from[i];
                done[from[i]] = 1;
            }
        }
    }
    return symmetry;
}

OrbitSpace::OrbitSpace(std::shared_ptr<const Task> shared_task, const std::vector<Symmetry>& symmetries)
    : PlanningSpace(std::move(shared_task)), before_(layout().state_words()), permutations_(task().operators.size()) {
    const Task& t = task();
    for (const Symmetry& symmetry : symmetries) {
        permutations_.add_generator(symmetry.preimages);
        std::map<Variable, Transfer> by_target;
        for (Variable from = 0; from < t.state_variable_count(); ++from) {
            const auto images = std::span(symmetry.facts).subspan(t.first_fact[from], t.domain(from));
            if (images[0] == t.first_fact[from] && std::ranges::is_sorted(images)) continue;
            const Variable to = t.variable_of[images[0]];
            by_target[to] = {layout().field(to), layout().field(from), static_cast<std::uint32_t>(values_.size())};
            for (const Fact fact : images) values_.push_back(t.value_of(fact));
        }
        std::vector<Transfer> transfers;
        transfers.reserve(by_target.size());
        for (const auto& [to, transfer] : by_target) transfers.push_back(transfer);
        transfers_.push_back(transfers);
    }
}

// Applies symmetries while one makes the state lexicographically smaller. Finding the smallest of all is NP-hard.
void OrbitSpace::descend(Word* state, std::vector<std::uint32_t>* applied) {
    const auto count = static_cast<std::uint32_t>(transfers_.size());
    Work work = 0;
    for (std::uint32_t i = 0, failures = 0; failures < count; i = i + 1 == count ? 0 : i + 1) {
        const std::span<const Transfer> transfers = transfers_[i];
        bool smaller = false;
        for (const Transfer& transfer : transfers) {
            const std::uint32_t now = transfer.to.read(state);
            const std::uint32_t then = values_[transfer.table + transfer.from.read(state)];
            work += 4;
            smaller = then < now;
            if (then != now) break;
        }
        failures = smaller ? 0 : failures + 1;
        if (!smaller) continue;
        std::copy_n(state, before_.size(), before_.begin());
        for (const auto& [to, from, table] : transfers) {
            const Word value = values_[table + from.read(before_.data())];
            state[to.word] = (state[to.word] & ~(Word{to.mask} << to.shift)) | value << to.shift;
        }
        work += 20 + 3 * static_cast<Work>(transfers.size());
        if (applied != nullptr) applied->push_back(i);
    }
    spend(work);
}

Permutations::Id OrbitSpace::undo_descent(Word* state) {
    std::vector<std::uint32_t> applied;
    descend(state, &applied);
    Permutations::Id undo = Permutations::kIdentity;
    for (const std::uint32_t symmetry : applied) undo = permutations_.product(undo, symmetry);
    return undo;
}

Permutations::Id OrbitSpace::undo_step(StateId state, Label op) {
    const Word key = Word{state} << 32U | op;
    const std::uint32_t id = steps_.insert(&key);
    if (id >= undo_steps_.size()) {
        std::vector<Word> successor(before_.size());
        apply(state, op, successor.data());
        const Permutations::Id undo = undo_descent(successor.data());
        undo_steps_.push_back(undo);
    }
    return undo_steps_[id];
}

// A step's real operator is its label with all the symmetries undone that were applied before it, latest first.
void OrbitSpace::restore_labels(std::span<Step> path) {
    constexpr std::size_t kMaxSteps = std::size_t{1} << 18U;
    const bool interrupted = steps_.size() != undo_steps_.size();
    if (interrupted || steps_.size() > kMaxSteps || permutations_.is_full()) {
        undo_initial_ = kNone;
        steps_ = StateTable(1);
        undo_steps_.clear();
        permutations_.forget_products();
    }
    if (undo_initial_ == kNone) undo_initial_ = undo_descent(transitions().pack(task().initial).data());
    undo_.resize(path.size());
    labels_.resize(path.size());
    StateId state = initial_state();
    for (std::size_t i = 0; i < path.size(); ++i) {
        undo_[i] = i == 0 ? undo_initial_ : undo_step(std::exchange(state, path[i - 1].state), path[i - 1].label);
        labels_[i] = path[i].label;
    }
    permutations_.apply_prefixes(undo_, labels_);
    for (std::size_t i = 0; i < path.size(); ++i) path[i].label = labels_[i];
    spend(20 * static_cast<Work>(path.size()));
}

}  // namespace ksearch
