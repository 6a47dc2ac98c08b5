#include "abstractions/sparse_projection.hpp"

#include "abstractions/explicit_abstraction.hpp"
#include "base/state_table.hpp"

namespace ksearch {
namespace {

// The abstract states of a pattern. Each is stored as the words of a packed state that hold the pattern, with all other
// variables masked out. The id after the last stands for all unknown states.
class SparseStates final : public StateMap {
  public:
    SparseStates(const Projector& projector, const std::vector<Variable>& pattern)
        : parts_(parts_of(projector.layout(), pattern)), table_(parts_.size()) {
        for (const Variable variable : pattern) {
            const Field& field = projector.layout().field(variable);
            const auto part = std::ranges::find(parts_, field.word, &Part::word) - parts_.begin();
            places_.push_back({variable, projector.task().first_fact[variable], part, field.shift});
        }
    }

    [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(table_.size()); }
    [[nodiscard]] std::size_t bytes() const override { return table_.size() * sizeof(Word) * (1 + parts_.size()); }
    [[nodiscard]] Work probe_work() const {
        return static_cast<Work>(25 + 3 * parts_.size()) + (size() > kCached ? 50 : 0);
    }
    [[nodiscard]] Work lookup_work(const Facts& /*state*/) const override { return probe_work(); }

    std::uint32_t insert(const Word* state) { return table_.insert(key(state)); }
    // Writes the pattern's words of a packed state.
    void copy(std::uint32_t id, Word* state) const {
        const Word* stored = table_[id];
        for (std::size_t i = 0; i < parts_.size(); ++i) state[parts_[i].word] = stored[i];
    }
    [[nodiscard]] std::uint32_t of_packed(const Word* state, Work& work) const override {
        work += probe_work();
        return std::min(table_.find(key(state)), size());
    }
    [[nodiscard]] std::uint32_t of_facts(const Facts& state) const override {
        std::vector<Word> words(parts_.size());
        for (const Place& place : places_) {
            words[place.part] |= Word{state[place.variable] - place.first_fact} << place.shift;
        }
        spend(probe_work() + 2 * static_cast<Work>(places_.size()));
        return std::min(table_.find(words.data()), size());
    }

  private:
    // A table of more states than this is unlikely to be in the cache.
    static constexpr std::uint32_t kCached = 20'000;
    struct Part {
        std::uint32_t word;
        Word mask;
    };
    struct Place {
        Variable variable;
        Fact first_fact;
        std::ptrdiff_t part;
        unsigned shift;
    };

    static std::vector<Part> parts_of(const Layout& layout, const std::vector<Variable>& pattern) {
        std::vector<Part> parts;
        for (const Variable variable : pattern) {
            const Field& field = layout.field(variable);
            auto part = std::ranges::find(parts, field.word, &Part::word);
            if (part == parts.end()) part = parts.insert(part, {field.word, 0});
            part->mask |= Word{field.mask} << field.shift;
        }
        return parts;
    }
    const Word* key(const Word* state) const {
        for (std::size_t i = 0; i < parts_.size(); ++i) key_[i] = state[parts_[i].word] & parts_[i].mask;
        return key_.data();
    }

    std::vector<Part> parts_;
    std::vector<Place> places_;
    StateTable table_;
    mutable std::vector<Word> key_ = std::vector<Word>(parts_.size());
};

// The task as a pattern sees it, with one operator for each group. It keeps the numbers and the layout of the stored
// variables. The derived variables say what may be true, and a second set of them says what must be.
class ProjectedTask {
  public:
    ProjectedTask(Projector& projector, const Abstraction& projection)
        : projector_(projector),
          real_(projector.task()),
          pattern_(projection.pattern),
          to_must_(static_cast<Fact>(real_.fact_count() - real_.state_fact_count())),
          needed_(real_.fact_count() + to_must_) {
        task_.first_fact = real_.first_fact;
        task_.variable_of = real_.variable_of;
        task_.initial = real_.initial;
        for (Fact added = 0; added < to_must_; added += 2) {
            task_.variable_of.insert(task_.variable_of.end(), 2, static_cast<Variable>(task_.variable_count()));
            task_.first_fact.push_back(task_.first_fact.back() + 2);
        }
        spend(20'000 + 30 * static_cast<Work>(task_.fact_count()));
        for (std::size_t group = 0; group < projection.groups.size(); ++group)
            add_operator(projection.groups[group][0]);
        task_.goals =
            std::make_shared<const Goals>(1, projector.unsolvable() ? std::nullopt : project(projector.goal(), false));
        add_axioms();
        task_.packed_goals = std::make_shared<const PackedGoals>(task_);
    }

    [[nodiscard]] const Task& task() const { return task_; }
    // Whether the mutexes allow the group in this state, where they leave a variable several values but not all.
    [[nodiscard]] bool allows(std::uint32_t group, const Word* state) const {
        return std::ranges::all_of(restrictions_[group], [&](const Restriction& restriction) {
            return std::ranges::binary_search(restriction.values, restriction.field.read(state));
        });
    }

  private:
    struct Restriction {
        Field field;
        std::span<const std::uint32_t> values;
    };

    [[nodiscard]] bool inside(Fact fact) const { return std::ranges::binary_search(pattern_, real_.variable_of[fact]); }

    // Returns a condition which says that the given one may hold or, with `must`, that it must. The latter may not
    // exist.
    std::optional<Facts> project(const Facts& condition, bool must) {
        Facts facts;
        for (const Fact fact : condition) {
            if (real_.is_derived(fact)) {
                // A variable may be false unless it must be true, and it must be false unless it may be true.
                const bool is_true = real_.value_of(fact) == 1;
                facts.push_back(is_true == must ? fact + to_must_ : fact);
                const Fact head = facts.back() + (is_true ? 0 : 1);
                if (std::exchange(needed_[head], 1) == 0) pending_.push_back(head);
            } else if (inside(fact)) {
                facts.push_back(fact);
            } else if (must) {
                return std::nullopt;
            }
        }
        spend(50 + 15 * static_cast<Work>(condition.size()));
        return facts;
    }
    Facts may_hold(const Facts& condition) { return project(condition, false).value_or(Facts{}); }

    void add_operator(Label label) {
        const Operator& real = real_.operators[label];
        Operator& op = task_.operators.emplace_back();
        Facts derived = real.precondition;
        std::erase_if(derived, [&](Fact fact) { return !real_.is_derived(fact); });
        op.precondition = may_hold(derived);
        std::vector<Restriction> restrictions;
        for (const Variable variable : pattern_) {
            const auto& [before, after] = projector_.role(variable, label);
            if (after != kNone) op.effects.push_back(real_.first_fact[variable] + after);
            if (before.size() == 1) {
                op.precondition.push_back(real_.first_fact[variable] + before[0]);
            } else if (before.size() < real_.domain(variable)) {
                restrictions.push_back({projector_.layout().field(variable), before});
            }
        }
        restrictions_.push_back(restrictions);
        // The pattern decides these conditions, so they hold whenever they may.
        for (const ConditionalEffect& effect : real.conditional) {
            if (inside(effect.fact)) op.conditional.push_back({may_hold(effect.condition), effect.fact});
        }
        spend(500 + 10 * static_cast<Work>(pattern_.size() + real.conditional.size()));
    }

    void add_axioms() {
        while (!pending_.empty()) {
            const Fact head = pending_.back();
            pending_.pop_back();
            const bool must = head >= real_.fact_count();
            for (const std::uint32_t rule : projector_.rules(real_.variable_of[must ? head - to_must_ : head])) {
                const Axiom& axiom = real_.axioms[rule];
                if (auto body = project(axiom.body, must))
                    task_.axioms.push_back({std::move(*body), head, axiom.layer});
            }
        }
    }

    Projector& projector_;
    const Task& real_;
    const std::vector<Variable>& pattern_;
    Fact to_must_;              // from a derived fact to its second copy
    std::vector<char> needed_;  // by fact: whether its rules are added or pending
    Facts pending_;
    Task task_;
    Lists<Restriction> restrictions_;  // by group
};

// Whether the pattern's facts in `state` may hold together on a plan. Unless `parent` is null, those in it may.
bool may_be_on_a_plan(const Projector& projector, const std::vector<Variable>& pattern, const Word* state,
                      const Word* parent, Facts& facts) {
    if (projector.h2() == nullptr) return true;
    facts.clear();
    std::size_t changed = 0;  // these come first
    for (const Variable variable : pattern) {
        const Field& field = projector.layout().field(variable);
        facts.push_back(projector.task().first_fact[variable] + field.read(state));
        if (parent == nullptr || field.read(parent) != field.read(state)) std::swap(facts[changed++], facts.back());
    }
    spend(static_cast<Work>((3 + changed) * facts.size()));
    return std::ranges::all_of(std::span(facts).first(changed), [&](Fact fact) {
        const ConstBits beside = projector.h2()->alive_with(fact);
        return std::ranges::all_of(facts, [&](Fact other) { return test_bit(beside, other); });
    });
}

}  // namespace

std::shared_ptr<Abstraction> project_sparsely(Projector& projector, const std::vector<Variable>& pattern,
                                              const std::vector<Facts>& starts, std::size_t max_bytes, Work max_work) {
    if (pattern.empty()) return nullptr;
    const Work start = spent();
    projector.begin_pattern(pattern);
    const auto projection = std::make_shared<ExplicitAbstraction>();
    projection->pattern = projector.closure(pattern, true);
    projection->groups = projector.form_groups(projection->pattern, true);
    const ProjectedTask projected(projector, *projection);
    Transitions semantics(projected.task());
    const auto states = std::make_shared<SparseStates>(projector, projection->pattern);

    Array<char> alive;  // by abstract state
    Facts facts;
    const auto reach = [&](const Word* state, const Word* parent) {
        const std::uint32_t id = states->insert(state);
        if (id == alive.size())
            alive.push_back(may_be_on_a_plan(projector, projection->pattern, state, parent, facts) ? 1 : 0);
        spend(10 + states->probe_work());
        return id;
    };
    for (const Facts& state : starts) {
        facts.clear();
        for (const Variable variable : projection->pattern) facts.push_back(state.at(variable));
        reach(semantics.pack(facts).data(), nullptr);
    }
    Array<AbstractTransition> transitions;
    std::vector<Word> state(semantics.layout().state_words());
    std::vector<Word> successor(state.size());
    for (std::uint32_t id = 0; id < states->size(); ++id) {
        if (states->bytes() + transitions.size() * sizeof(Regression) > max_bytes) return nullptr;
        if (spent() - start > max_work) return nullptr;
        if (alive[id] == 0) continue;
        states->copy(id, state.data());
        semantics.load(state.data());
        if (semantics.meets_stored_goal(state.data(), 0) && semantics.meets_derived_goal(0))
            projection->goals.push_back(id);
        for (const Label group : semantics.applicable()) {
            spend(static_cast<Work>(5 + state.size()));
            if (!projected.allows(group, state.data())) continue;
            semantics.apply(group, successor.data());
            if (successor == state) continue;
            const std::uint32_t target = reach(successor.data(), state.data());
            if (alive[target] != 0) transitions.push_back({id, group, target});
        }
    }
    projection->goals.push_back(states->size());
    projection->size = states->size() + 1;
    projection->map = states;
    projection->complete(transitions, projector.costs());
    return projection;
}

}  // namespace ksearch
