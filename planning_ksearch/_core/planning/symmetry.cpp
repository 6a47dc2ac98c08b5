#include "planning/symmetry.hpp"

#include <numeric>
#include <utility>

namespace ksearch {
namespace {

Facts mapped(const Facts& facts, const Facts& image) {
    Facts result(facts.size());
    std::ranges::transform(facts, result.begin(), [&](Fact fact) { return image[fact]; });
    std::ranges::sort(result);
    return result;
}

// Removes and returns the set's first member from `from` on, or else its very first, or else kNone.
std::uint32_t take_next(Bits set, std::uint32_t from) {
    std::size_t w = from / 64;
    Word members = set.empty() ? 0 : set[w] & ~Word{0} << (from % 64);
    for (std::size_t left = set.size(); members == 0; members = set[w]) {
        if (left-- == 0) return kNone;
        w = w + 1 == set.size() ? 0 : w + 1;
    }
    const auto member = static_cast<std::uint32_t>(64 * w + std::countr_zero(members));
    clear_bit(set, member);
    return member;
}

}  // namespace

SymmetryChecker::SymmetryChecker(std::shared_ptr<const Task> task, std::size_t goal, std::vector<std::uint32_t> actions)
    : task_(std::move(task)), goal_(goal), actions_(std::move(actions)), identity_(task_->fact_count()) {
    if (actions_.size() != task_->operators.size()) throw std::invalid_argument("one action an operator");
    std::iota(identity_.begin(), identity_.end(), 0);
    Lists<Fact> facts;
    for (Label i = 0; i < task_->operators.size(); ++i) {
        const Operator& op = task_->operators[i];
        Facts mentioned;
        if (op.usable) {
            operators_by_key_[operator_key(i, identity_)].push_back(i);
            mentioned = op.possible_effects();
            mentioned.insert(mentioned.end(), op.precondition.begin(), op.precondition.end());
            for (const ConditionalEffect& effect : op.conditional) {
                mentioned.insert(mentioned.end(), effect.condition.begin(), effect.condition.end());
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
    parts.push_back(mapped(task_->goal(goal_).value_or(Facts{}), image));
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

bool SymmetryChecker::keeps_actions_together(const std::vector<Label>& preimages) const {
    std::uint32_t count = 0;
    for (const std::uint32_t action : actions_) count = action == kNone ? count : std::max(count, action + 1);
    std::vector<std::uint32_t> renamed(count, kNone);
    for (Label op = 0; op < actions_.size(); ++op) {
        if (!task_->operators[op].usable) continue;
        const std::uint32_t action = actions_[preimages[op]];
        if ((action == kNone) != (actions_[op] == kNone)) return false;
        if (action == kNone) continue;
        const std::uint32_t known = std::exchange(renamed[actions_[op]], action);
        if (known != kNone && known != action) return false;
    }
    return true;
}

std::optional<Symmetry> SymmetryChecker::check(const Facts& image) {
    announce_allocation(sizeof(Fact) * image.size() + 2 * sizeof(Label) * actions_.size());
    spend(static_cast<Work>(30 * image.size() + 5 * actions_.size()));
    if (!keeps_variables(image) || axioms_and_goal(image) != axioms_and_goal(identity_)) return std::nullopt;
    Symmetry symmetry{image, std::vector<Label>(task_->operators.size())};
    std::iota(symmetry.preimages.begin(), symmetry.preimages.end(), 0);
    std::vector<char> done(task_->operators.size());
    for (const Fact fact : identity_) {
        if (image[fact] == fact) continue;
        for (const Label op : mentions_[fact]) {
            if (done[op] != 0) continue;
            const std::vector<Label>& from = operators_by_key_.at(operator_key(op, identity_));
            const auto to = operators_by_key_.find(operator_key(op, image));
            if (to == operators_by_key_.end() || to->second.size() != from.size()) return std::nullopt;
            for (std::size_t i = 0; i < from.size(); ++i) {
                symmetry.preimages[to->second[i]] = from[i];
                done[from[i]] = 1;
            }
        }
    }
    if (!keeps_actions_together(symmetry.preimages)) return std::nullopt;
    return symmetry;
}

OrbitSpace::OrbitSpace(std::shared_ptr<const Task> shared_task, const std::vector<Symmetry>& symmetries)
    : PlanningSpace(std::move(shared_task)), before_(layout().state_words()), permutations_(task().operators.size()) {
    const Task& t = task();
    std::vector<std::vector<Variable>> moved;
    for (const Symmetry& symmetry : symmetries) {
        permutations_.add_generator(symmetry.preimages);
        spend(static_cast<Work>(5 * symmetry.facts.size() + symmetry.preimages.size()));
        moved.emplace_back();
        std::map<Variable, std::pair<Variable, Transfer>> by_target;
        for (Variable from = 0; from < t.state_variable_count(); ++from) {
            const auto images = std::span(symmetry.facts).subspan(t.first_fact[from], t.domain(from));
            if (images[0] == t.first_fact[from] && std::ranges::is_sorted(images)) continue;
            const Variable to = t.variable_of[images[0]];
            moved.back().push_back(from);
            by_target[to] = {from,
                             {layout().field(to), layout().field(from), static_cast<std::uint32_t>(values_.size())}};
            for (const Fact fact : images) values_.push_back(t.value_of(fact));
        }
        // If a swap leaves the first of two variables as it was, it leaves the second so too.
        const bool swaps =
            std::ranges::is_sorted(symmetry.facts, {}, [&](Fact image) { return symmetry.facts[image]; });
        std::vector<Transfer> transfers;
        std::vector<Transfer> decisive;
        for (const auto& [to, entry] : by_target) {
            const auto& [from, transfer] = entry;
            transfers.push_back(transfer);
            if (!swaps || to <= from) decisive.push_back(transfer);
        }
        transfers_.push_back(transfers);
        decisive_.push_back(decisive);
    }
    find_affected(moved);
}

void OrbitSpace::find_affected(const std::vector<std::vector<Variable>>& moved) {
    const Task& t = task();
    BitMatrix moving(t.state_variable_count(), moved.size());
    for (std::size_t i = 0; i < moved.size(); ++i) {
        for (const Variable v : moved[i]) set_bit(moving[v], i);
    }
    const auto mark_affected = [&](Bits symmetries, Variable v) {
        for (std::size_t w = 0; w < symmetries.size(); ++w) symmetries[w] |= moving[v][w];
        spend(5);
    };
    affected_by_symmetry_ = BitMatrix(moved.size(), moved.size());
    for (std::size_t i = 0; i < moved.size(); ++i) {
        for (const Variable v : moved[i]) mark_affected(affected_by_symmetry_[i], v);
    }
    affected_by_operator_ = BitMatrix(t.operators.size(), moved.size());
    for (Label op = 0; op < t.operators.size(); ++op) {
        const Facts effects = t.operators[op].possible_effects();
        for (const Fact fact : effects) mark_affected(affected_by_operator_[op], t.variable_of[fact]);
    }
    untried_.resize(moving.words());
}

// Whether the symmetry makes the state lexicographically smaller.
inline bool OrbitSpace::lowers(std::uint32_t symmetry, const Word* state, Work& work) const {
    for (const Transfer& transfer : decisive_[symmetry]) {
        const std::uint32_t value = transfer.to.read(state);
        const std::uint32_t mapped_value = values_[transfer.table + transfer.from.read(state)];
        work += 4;
        if (mapped_value != value) return mapped_value < value;
    }
    return false;
}

// Applies symmetries for as long as one makes the state smaller, since finding the smallest state of all is NP-hard. No
// symmetry makes a stored state smaller, so one is tried only after one of its variables has changed.
void OrbitSpace::minimize(Word* state, Label op, std::vector<std::uint32_t>* applied) {
    const Bits untried = untried_;
    if (op == kNone) {
        for (std::size_t i = 0; i < transfers_.size(); ++i) set_bit(untried, i);
    } else {
        for (std::size_t w = 0; w < untried.size(); ++w) untried[w] = affected_by_operator_[op][w];
    }
    Work work = 0;
    for (std::uint32_t i = 0; (i = take_next(untried, i)) != kNone; i = i + 1 == transfers_.size() ? 0 : i + 1) {
        if (!lowers(i, state, work)) continue;
        for (std::size_t w = 0; w < before_.size(); ++w) before_[w] = state[w];
        for (const auto& [to, from, table] : transfers_[i]) {
            const Word value = values_[table + from.read(before_.data())];
            state[to.word] = (state[to.word] & ~(Word{to.mask} << to.shift)) | value << to.shift;
        }
        for (std::size_t w = 0; w < untried.size(); ++w) untried[w] |= affected_by_symmetry_[i][w];
        work += 20 + 3 * static_cast<Work>(transfers_[i].size());
        if (applied != nullptr) applied->push_back(i);
    }
    spend(work);
}

Permutations::Id OrbitSpace::minimize_and_invert(Word* state, Label op) {
    std::vector<std::uint32_t> applied;
    minimize(state, op, &applied);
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
        const Permutations::Id undo = minimize_and_invert(successor.data(), op);
        undo_steps_.push_back(undo);
    }
    return undo_steps_[id];
}

void OrbitSpace::prepare_undoing() {
    constexpr std::size_t kMaxSteps = std::size_t{1} << 18U;
    const bool interrupted = steps_.size() != undo_steps_.size();
    if (interrupted || steps_.size() > kMaxSteps || permutations_.is_full()) {
        undo_initial_ = kNone;
        steps_ = StateTable(1);
        undo_steps_.clear();
        permutations_.forget_products();
    }
    if (undo_initial_ == kNone) undo_initial_ = minimize_and_invert(transitions().pack(task().initial).data(), kNone);
}

bool OrbitSpace::undo_symmetries(StateId source, Label label, std::span<Label> later) {
    prepare_undoing();
    const Permutations::Id undo = source == kNone ? undo_initial_ : undo_step(source, label);
    permutations_.apply(undo, later, true);
    spend(static_cast<Work>(30 + 2 * later.size()));
    return undo != Permutations::kIdentity;
}

// To get a step's real operator, all symmetries that were applied before the step are undone, the latest first.
void OrbitSpace::restore_labels(std::span<Step> path) {
    prepare_undoing();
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
