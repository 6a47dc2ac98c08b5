#include "grounding/join.hpp"

#include <bit>

namespace ksearch::grounding {

RowIndex::RowIndex(const Relation& relation, std::vector<std::size_t> columns)
    : objects_(relation.objects.data()),
      arity_(relation.arity()),
      columns_(std::move(columns)),
      slots_(std::bit_ceil(2 * relation.size + 1), kNone),
      next_(relation.size) {
    for (auto row = static_cast<std::uint32_t>(relation.size); row-- > 0;) {
        spend(20);
        next_[row] = std::exchange(slots_[slot(objects(row), columns_)], row);
        if (next_[row] == kNone) ++key_count_;
    }
}

std::size_t RowIndex::slot(const Object* values, const std::vector<std::size_t>& key) const {
    std::uint64_t hash = 0;
    for (const std::size_t place : key) hash = (hash + values[place] + 1) * 0x9E3779B97F4A7C15U;
    const auto has_key = [&](const Object* row) {
        return std::ranges::equal(columns_, key, [&](std::size_t i, std::size_t j) { return row[i] == values[j]; });
    };
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = (hash >> 32U) & mask;
    while (slots_[at] != kNone && !has_key(objects(slots_[at]))) at = (at + 1) & mask;
    return at;
}

std::uint32_t RowIndex::first(const std::vector<Object>& values, const std::vector<std::size_t>& key) const {
    return slots_[slot(values.data(), key)];
}

double RowIndex::rows_per_key() const {
    return key_count_ == 0 ? 0 : static_cast<double>(next_.size()) / static_cast<double>(key_count_);
}

namespace {

class Join {
  public:
    Join(Database& database, const std::vector<std::size_t>& types, const std::vector<RelationLiteral>& literals)
        : database_(database), variable_count_(types.size()), values_(types.size()), known_(types.size()) {
        for (const auto& [relation, arguments, positive] : literals) {
            Pattern& pattern = pending_.emplace_back(Pattern{relation, {}, positive, false});
            for (const std::int32_t argument : arguments) pattern.places.push_back(place_of(argument));
        }
        for (std::size_t i = 0; i < types.size(); ++i) pending_.push_back({types[i], {i}, true, true});
        bound_by_.resize(values_.size());
        first_tests_ = take_tests();
        while (!pending_.empty()) add_stage();
    }

    std::optional<Relation> run(std::optional<std::size_t> max_rows) {
        // Trying a partial binding is this many times cheaper than all that follows for a complete one.
        constexpr std::size_t kTriesPerRow = 20;
        Relation found;
        if (!passes(first_tests_)) return found;
        std::size_t tries = 0;
        do {
            if (begun_.size() < stages_.size()) {
                const Stage& stage = stages_[begun_.size()];
                begun_.push_back({first_row(stage.source), stage.reads});
            } else {
                found.objects.append(std::span(values_).first(variable_count_));
                ++found.size;
                if (!begun_.empty()) begun_.back().blamed = ~StageSet{0};
            }
            while (!begun_.empty() && !try_next_row()) {
                if (max_rows && ++tries / kTriesPerRow > *max_rows) return std::nullopt;
            }
            if (max_rows && found.size > *max_rows) return std::nullopt;
        } while (!begun_.empty());
        sort_rows(found);
        return found;
    }

  private:
    // Stages share a bit if there are more than 64 of them, which only shortens some jumps.
    using StageSet = std::uint64_t;
    static StageSet only(std::size_t stage) { return StageSet{1} << stage % 64; }

    // A literal whose arguments are places in `values_`.
    struct Pattern {
        std::size_t relation;
        std::vector<std::size_t> places;
        bool positive;
        bool is_type;
    };
    struct Lookup {
        const RowIndex* index;
        std::vector<std::size_t> key;
        bool positive;
    };
    // An atom that binds further variables, and the literals that can be tested after it.
    struct Stage {
        Lookup source;
        std::vector<std::size_t> places;
        bool repeats_a_variable;
        std::vector<Lookup> tests;
        StageSet reads;  // the stages that bind the variables of its literals
    };
    struct Progress {
        std::uint32_t next_row;
        // Only other rows in these stages can change the outcome of the rows that were tried here.
        StageSet blamed;
    };

    std::size_t place_of(std::int32_t argument) {
        if (argument >= 0) return static_cast<std::size_t>(argument);
        values_.push_back(~static_cast<Object>(argument));
        known_.push_back(true);
        return values_.size() - 1;
    }

    Lookup lookup(const Pattern& pattern) {
        spend(200);
        std::vector<std::size_t> columns;
        std::vector<std::size_t> key;
        for (std::size_t column = 0; column < pattern.places.size(); ++column) {
            if (!known_.at(pattern.places[column])) continue;
            columns.push_back(column);
            key.push_back(pattern.places[column]);
        }
        return {&database_.index(pattern.relation, columns), std::move(key), pattern.positive};
    }

    std::vector<Lookup> take_tests() {
        std::vector<Lookup> tests;
        for (Pattern& pattern : std::exchange(pending_, {})) {
            if (std::ranges::all_of(pattern.places, [this](std::size_t place) { return known_.at(place); })) {
                tests.push_back(lookup(pattern));
            } else {
                pending_.push_back(std::move(pattern));
            }
        }
        return tests;
    }

    // Atoms that do not multiply the bindings come first, then those that share a variable with the earlier ones. A
    // type restricts nothing that its test would not, so it binds a variable only if no atom does.
    std::tuple<bool, bool, bool, bool, double> rank(const Pattern& pattern) {
        if (!pattern.positive) return {true, true, true, true, 0};
        const Lookup source = lookup(pattern);
        const double rows = source.index->rows_per_key();
        const bool apart = std::ranges::none_of(source.key, [this](std::size_t i) { return i < variable_count_; });
        return {false, rows > 1, pattern.is_type, apart, rows};
    }

    void add_stage() {
        const auto best = std::ranges::min_element(pending_, {}, [this](const Pattern& x) { return rank(x); });
        Stage stage{lookup(*best), std::move(best->places), false, {}, 0};
        pending_.erase(best);
        std::size_t newly_known = 0;
        for (const std::size_t place : stage.places) {
            if (!known_[place]) {
                ++newly_known;
                known_[place] = true;
                bound_by_[place] = only(stages_.size());
            }
            stage.reads |= bound_by_[place];
        }
        stage.repeats_a_variable = stage.source.key.size() + newly_known < stage.places.size();
        stage.tests = take_tests();
        for (const Lookup& test : stage.tests) {
            for (const std::size_t place : test.key) stage.reads |= bound_by_[place];
        }
        stages_.push_back(std::move(stage));
    }

    [[nodiscard]] std::uint32_t first_row(const Lookup& lookup) const {
        return lookup.index->first(values_, lookup.key);
    }

    [[nodiscard]] bool passes(const std::vector<Lookup>& tests) const {
        return std::ranges::all_of(tests, [this](const Lookup& x) { return (first_row(x) != kNone) == x.positive; });
    }

    void jump_back() {
        const StageSet blamed = begun_.back().blamed;
        begun_.pop_back();
        while (!begun_.empty() && (blamed & only(begun_.size() - 1)) == 0) begun_.pop_back();
        if (!begun_.empty()) begun_.back().blamed |= blamed;
    }

    // Returns whether the last stage that has begun had another row, and that row fits.
    bool try_next_row() {
        const Stage& stage = stages_[begun_.size() - 1];
        const std::uint32_t row = begun_.back().next_row;
        if (row == kNone) {
            jump_back();
            return false;
        }
        begun_.back().next_row = stage.source.index->next(row);
        spend(static_cast<Work>(10 + 10 * stage.tests.size()));
        const std::span objects(stage.source.index->objects(row), stage.places.size());
        for (std::size_t i = 0; i < objects.size(); ++i) values_[stage.places[i]] = objects[i];
        const auto value = [this](std::size_t place) { return values_[place]; };
        if (stage.repeats_a_variable && !std::ranges::equal(stage.places, objects, {}, value)) return false;
        return passes(stage.tests);
    }

    Database& database_;
    std::size_t variable_count_;
    // The objects of the variables, followed by the literals' constants.
    std::vector<Object> values_;
    std::vector<bool> known_;
    std::vector<StageSet> bound_by_;
    std::vector<Pattern> pending_;
    std::vector<Lookup> first_tests_;
    std::vector<Stage> stages_;
    std::vector<Progress> begun_;
};

}  // namespace

std::size_t Database::add(Relation relation) {
    relations_.push_back(std::move(relation));
    return relations_.size() - 1;
}

const RowIndex& Database::index(std::size_t relation, const std::vector<std::size_t>& columns) {
    return indexes_.try_emplace({relation, columns}, relations_.at(relation), columns).first->second;
}

std::optional<Relation> Database::join(const std::vector<std::size_t>& types,
                                       const std::vector<RelationLiteral>& literals,
                                       std::optional<std::size_t> max_rows) {
    return Join(*this, types, literals).run(max_rows);
}

}  // namespace ksearch::grounding
