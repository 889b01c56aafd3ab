//! Runs SQL with bound values through diesel, on either database.

use diesel::backend::Backend;
use diesel::connection::{DefaultLoadingMode, LoadConnection, SimpleConnection};
use diesel::pg::{Pg, PgRowByRowLoadingMode, PgValue};
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::row::{Field, Row};
use diesel::serialize::ToSql;
use diesel::sql_types::{BigInt, Binary, HasSqlType, Nullable, Text, Untyped};
use diesel::sqlite::{Sqlite, SqliteType, SqliteValue};
use diesel::{Connection, QueryResult};

use super::flat::{Put, Take, Value};
use super::{Db, Id};
use crate::error::Result;

/// SQL with a `?` for each value.
struct Statement<'a> {
    sql: &'a str,
    values: &'a [Value],
    /// Whether the same text comes often enough to be kept prepared.
    is_repeated: bool,
}

impl QueryId for Statement<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl Query for Statement<'_> {
    type SqlType = Untyped;
}

impl<DB> QueryFragment<DB> for Statement<'_>
where
    DB: Backend + HasSqlType<BigInt> + HasSqlType<Text> + HasSqlType<Binary>,
    Option<i64>: ToSql<Nullable<BigInt>, DB>,
    Option<String>: ToSql<Nullable<Text>, DB>,
    Vec<u8>: ToSql<Binary, DB>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        if !self.is_repeated {
            out.unsafe_to_cache_prepared();
        }
        let mut rest = self.sql;
        for value in self.values {
            let mark = rest.bytes().position(|byte| byte == b'?').unwrap_or(rest.len());
            out.push_sql(&rest[..mark]);
            rest = rest.get(mark + 1..).unwrap_or("");
            match value {
                Value::Integer(number) => out.push_bind_param::<Nullable<BigInt>, _>(number)?,
                Value::Text(text) => out.push_bind_param::<Nullable<Text>, _>(text)?,
                Value::Bytes(bytes) => out.push_bind_param::<Binary, _>(bytes)?,
            }
        }
        out.push_sql(rest);
        Ok(())
    }
}

fn from_sqlite(mut value: SqliteValue) -> Value {
    match value.value_type() {
        Some(SqliteType::Text) => Value::Text(Some(value.read_text().to_owned())),
        Some(SqliteType::Binary) => Value::Bytes(value.read_blob().to_vec()),
        Some(_) => Value::Integer(Some(value.read_long())),
        None => Value::Integer(None),
    }
}

fn from_postgres(value: PgValue) -> Value {
    // The object identifiers of bool, bytea, int8, int2 and int4. Everything else that we select is text.
    match (value.get_oid().get(), value.as_bytes()) {
        (17, bytes) => Value::Bytes(bytes.to_vec()),
        (16 | 20 | 21 | 23, [first, rest @ ..]) => Value::Integer(Some(
            rest.iter().fold(i64::from(*first as i8), |number, byte| number << 8 | i64::from(*byte)),
        )),
        (_, bytes) => Value::Text(Some(String::from_utf8_lossy(bytes).into_owned())),
    }
}

type EachRow<'a> = &'a mut dyn FnMut(&mut Vec<Value>) -> Result<()>;

fn walk<'a, DB: Backend, R: Row<'a, DB>>(
    rows: impl Iterator<Item = QueryResult<R>>,
    read: fn(DB::RawValue<'_>) -> Value,
    each: EachRow,
) -> Result<()> {
    let mut values = Vec::new();
    for row in rows {
        let row = row?;
        values.clear();
        values.extend(
            (0..row.field_count())
                .filter_map(|place| row.get(place))
                .map(|field| field.value().map_or(Value::Integer(None), read)),
        );
        each(&mut values)?;
    }
    Ok(())
}

fn bound(parameters: impl Put) -> Vec<Value> {
    let mut values = Vec::new();
    parameters.put(&mut values);
    values
}

/// Keys for an `IN (…)`. They are numbers, so they need no binding.
pub fn list(ids: impl IntoIterator<Item = impl std::borrow::Borrow<Id>>) -> String {
    let ids: Vec<String> = ids.into_iter().map(|id| id.borrow().to_string()).collect();
    if ids.is_empty() { "NULL".to_owned() } else { ids.join(",") }
}

/// The test that a column is one of these keys. Large operations go through runs of keys, which a range finds faster.
pub fn among(ids: &[Id]) -> String {
    match ids {
        [first, .., last] if ids.windows(2).all(|pair| pair[0] + 1 == pair[1]) => format!("BETWEEN {first} AND {last}"),
        _ => format!("IN ({})", list(ids)),
    }
}

/// Rows on their way into one table.
pub struct Batch {
    pub(super) table: &'static str,
    columns: Vec<String>,
    values: Vec<Value>,
}

impl Batch {
    /// A batch whose rows are the columns in `keys`, then those of `T`.
    pub fn of<T: Take>(table: &'static str, keys: &[&str]) -> Self {
        let mut columns = keys.iter().map(|key| (*key).to_owned()).collect();
        T::names("", &mut columns);
        columns.retain(|column: &String| !column.is_empty());
        Self { table, columns, values: Vec::new() }
    }

    pub fn push(&mut self, row: impl Put) {
        row.put(&mut self.values);
    }

    pub fn with(mut self, rows: impl IntoIterator<Item = impl Put>) -> Self {
        rows.into_iter().for_each(|row| self.push(row));
        self
    }
}

impl Db {
    pub(super) fn script(&mut self, sql: &str) -> Result<()> {
        Ok(on_either!(self, |connection| connection.batch_execute(sql))?)
    }

    fn run(&mut self, statement: &Statement) -> Result<usize> {
        Ok(on_either!(self, |connection| connection.execute_returning_count(statement))?)
    }

    pub(super) fn execute(&mut self, sql: &str, parameters: impl Put) -> Result<usize> {
        self.run(&Statement { sql, values: &bound(parameters), is_repeated: false })
    }

    fn load(&mut self, sql: &str, values: &[Value], row_by_row: bool, each: EachRow) -> Result<()> {
        let statement = Statement { sql, values, is_repeated: false };
        match self {
            Self::Sqlite(connection) => walk::<Sqlite, _>(connection.load(statement)?, from_sqlite, each),
            Self::Postgres(connection) if row_by_row => walk::<Pg, _>(
                LoadConnection::<PgRowByRowLoadingMode>::load(connection, statement)?,
                from_postgres,
                each,
            ),
            Self::Postgres(connection) => {
                walk::<Pg, _>(LoadConnection::<DefaultLoadingMode>::load(connection, statement)?, from_postgres, each)
            }
        }
    }

    /// Hands over the rows one at a time, however many there are.
    pub(super) fn stream(&mut self, sql: &str, each: EachRow) -> Result<()> {
        self.load(sql, &[], true, each)
    }

    pub(super) fn rows<T: Take>(&mut self, sql: &str, parameters: impl Put) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.load(sql, &bound(parameters), false, &mut |values| {
            T::take(&mut values.drain(..)).map(|row| rows.push(row))
        })?;
        Ok(rows)
    }

    pub(super) fn first<T: Take>(&mut self, sql: &str, parameters: impl Put) -> Result<Option<T>> {
        Ok(self.rows(sql, parameters)?.into_iter().next())
    }

    pub(super) fn count(&mut self, sql: &str, parameters: impl Put) -> Result<u64> {
        Ok(self.first::<Option<u64>>(sql, parameters)?.flatten().unwrap_or(0))
    }

    /// The rows of `table`, as `T`, under a condition that may end in an order.
    pub(super) fn select<T: Take>(&mut self, table: &str, condition: &str, parameters: impl Put) -> Result<Vec<T>> {
        self.rows(&format!("SELECT {} FROM {table} WHERE {condition}", T::columns("")), parameters)
    }

    /// Runs a query for many keys. It has `(?)` where their list goes.
    pub(super) fn rows_for<T: Take>(&mut self, sql: &str, keys: &[impl Put]) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        for keys in keys.chunks(2_000) {
            rows.extend(self.rows(&sql.replacen("(?)", &format!("({})", vec!["?"; keys.len()].join(",")), 1), keys)?);
        }
        Ok(rows)
    }

    /// The next free key. Only the holder of the write lock asks, so no sequence is needed.
    pub(super) fn next_id(&mut self, table: &str) -> Result<Id> {
        Ok(self.count(&format!("SELECT max(id) FROM {table}"), ())? as Id + 1)
    }

    pub(super) fn insert(&mut self, batch: Batch) -> Result<()> {
        self.insert_with(batch, "")
    }

    /// Inserts the rows, replacing those that have the same key.
    pub(super) fn upsert(&mut self, batch: Batch, key: &str) -> Result<()> {
        let others = batch.columns.iter().filter(|column| !key.split(", ").any(|part| part == *column));
        let assignments: Vec<_> = others.map(|column| format!("{column} = excluded.{column}")).collect();
        self.insert_with(batch, &format!(" ON CONFLICT ({key}) DO UPDATE SET {}", assignments.join(", ")))
    }

    pub(super) fn insert_with(&mut self, Batch { table, columns, mut values }: Batch, ending: &str) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        // Most columns of a wide table are NULL in every row, and binding them would be most of the work.
        let mut is_used = vec![false; columns.len()];
        values
            .chunks(columns.len())
            .for_each(|row| is_used.iter_mut().zip(row).for_each(|(used, value)| *used |= !value.is_null()));
        let mut places = is_used.iter().cycle();
        values.retain(|_| places.next().is_some_and(|used| *used));
        let columns: Vec<_> =
            columns.into_iter().zip(is_used).filter(|(_, used)| *used).map(|(column, _)| column).collect();
        let row = format!("({})", vec!["?"; columns.len()].join(","));
        let sql = |rows: usize| {
            format!(
                "INSERT INTO {table} ({}) VALUES {}{ending}",
                columns.join(", "),
                vec![row.as_str(); rows].join(",")
            )
        };
        // Statements of these sizes stay prepared. A trip to PostgreSQL's server costs more than preparing a few rows.
        let sizes: &[usize] = if matches!(self, Self::Sqlite(_)) { &[32, 1] } else { &[200, 25] };
        let mut rest = &values[..];
        for rows in sizes {
            let (text, chunks) = (sql(*rows), rest.chunks_exact(rows * columns.len()));
            rest = chunks.remainder();
            for values in chunks {
                self.run(&Statement { sql: &text, values, is_repeated: true })?;
            }
        }
        if !rest.is_empty() {
            self.run(&Statement { sql: &sql(rest.len() / columns.len()), values: rest, is_repeated: false })?;
        }
        Ok(())
    }
}
