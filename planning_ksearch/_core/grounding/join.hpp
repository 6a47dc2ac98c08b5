// Finds the bindings of some variables under which literals over relations hold, for grounding/joins.py.
//
// The variables are bound by one atom after another, through a hash index on the arguments that are known by then.
// Every other literal is tested as soon as all of its variables are bound. The order of the atoms is chosen greedily
// from the sizes of the indexes. It changes only the work, because the bindings are sorted in the end.
// A dead end jumps back to the last atom that has a part in it (Prosser, 1993), so a part of a precondition that never
// holds is not tried again for each binding of an unrelated part.
#pragma once

#include <deque>
#include <optional>
#include <tuple>
#include <vector>

#include "grounding/relation.hpp"

namespace ksearch::grounding {

// Finds the rows of a relation that have given objects in some of their columns.
class RowIndex {
  public:
    RowIndex(const Relation& relation, std::vector<std::size_t> columns);

    // The first row with `values[key[i]]` in the i-th of the columns, or kNone.
    [[nodiscard]] std::uint32_t first(const std::vector<Object>& values, const std::vector<std::size_t>& key) const;
    // The next row with the same objects in those columns, or kNone.
    [[nodiscard]] std::uint32_t next(std::uint32_t row) const { return next_[row]; }
    [[nodiscard]] const Object* objects(std::uint32_t row) const { return objects_ + row * arity_; }
    [[nodiscard]] double rows_per_key() const;

  private:
    [[nodiscard]] std::size_t slot(const Object* values, const std::vector<std::size_t>& key) const;

    const Object* objects_;
    std::size_t arity_, key_count_ = 0;
    std::vector<std::size_t> columns_;
    Array<std::uint32_t> slots_, next_;
};

// A relation's number, its arguments, and whether it is positive. An argument is a variable's number, or `~object`.
using RelationLiteral = std::tuple<std::size_t, std::vector<std::int32_t>, bool>;

class Database {
  public:
    Database() = default;
    Database(const Database&) = delete;
    Database& operator=(const Database&) = delete;
    ~Database() = default;

    // Returns the relation's number.
    std::size_t add(Relation relation);
    // `types` has a unary relation for each variable. Returns nothing if there are more than `max_rows` bindings, or if
    // far more than that many partial bindings had to be tried.
    std::optional<Relation> join(const std::vector<std::size_t>& types, const std::vector<RelationLiteral>& literals,
                                 std::optional<std::size_t> max_rows);
    const RowIndex& index(std::size_t relation, const std::vector<std::size_t>& columns);

  private:
    std::deque<Relation> relations_;
    std::map<std::pair<std::size_t, std::vector<std::size_t>>, RowIndex> indexes_;
};

}  // namespace ksearch::grounding
