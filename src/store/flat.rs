//! Lays values out as columns, and gathers them again.

use chrono::{NaiveDate, NaiveDateTime};

use crate::error::{Error, Result};
use crate::model::{self, PerRight, code};

/// One column's value. PostgreSQL wants to know a NULL's type, so each kind has its own.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
    Bytes(Vec<u8>),
}

impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Integer(None) | Self::Text(None))
    }
}

pub type Cursor<'a> = std::vec::Drain<'a, Value>;

/// Something that can be bound to a statement.
pub trait Put {
    fn put(&self, values: &mut Vec<Value>);
}

/// Something that can be read from one or more columns.
pub trait Take: Sized {
    /// Adds the columns' names, for a field called `name`.
    fn names(name: &str, names: &mut Vec<String>) {
        names.push(name.to_owned());
    }

    fn take(cursor: &mut Cursor) -> Result<Self>;

    /// The columns' names, each with a table's alias in front if one is given.
    fn columns(alias: &str) -> String {
        let mut names = Vec::new();
        Self::names("", &mut names);
        names.iter().map(|name| format!("{alias}{name}")).collect::<Vec<_>>().join(", ")
    }
}

pub fn damaged(what: impl std::fmt::Debug) -> Error {
    Error::failed(format_args!("the ledger holds a value that does not belong there: {what:?}"))
        .with_hint("run `verify`, and restore a backup if it fails")
}

/// Implements both traits for a type and its `Option`, given how it turns into a column and back.
macro_rules! scalars {
    ($variant:ident, |$this:ident| $put:expr, |$stored:ident| $take:expr; $($type:ty),*) => {$(
        impl $crate::store::flat::Put for $type {
            fn put(&self, values: &mut Vec<$crate::store::flat::Value>) {
                let $this = self;
                values.push($crate::store::flat::Value::$variant(Some($put)));
            }
        }

        impl $crate::store::flat::Put for Option<$type> {
            fn put(&self, values: &mut Vec<$crate::store::flat::Value>) {
                values.push($crate::store::flat::Value::$variant(self.as_ref().map(|$this| $put)));
            }
        }

        impl $crate::store::flat::Take for Option<$type> {
            fn take(cursor: &mut $crate::store::flat::Cursor) -> $crate::Result<Self> {
                match cursor.next() {
                    Some($crate::store::flat::Value::$variant(Some($stored))) => {
                        $take.map(Some).ok_or_else(|| $crate::store::flat::damaged(stringify!($type)))
                    }
                    Some(value) if value.is_null() => Ok(None),
                    other => Err($crate::store::flat::damaged(other)),
                }
            }
        }

        impl $crate::store::flat::Take for $type {
            fn take(cursor: &mut $crate::store::flat::Cursor) -> $crate::Result<Self> {
                <Option<Self> as $crate::store::flat::Take>::take(cursor)?.ok_or_else(|| $crate::store::flat::damaged("NULL"))
            }
        }
    )*};
}

macro_rules! as_text {
    ($($type:ty),*) => { scalars!(Text, |this| this.to_string(), |stored| stored.parse().ok(); $($type),*); };
}

scalars!(Integer, |this| *this, |stored| Some(stored); i64);
scalars!(Integer, |this| i64::try_from(*this).unwrap_or(i64::MAX), |stored| stored.try_into().ok(); u64, usize);
scalars!(Integer, |this| i64::from(*this), |stored| stored.try_into().ok(); u32);
scalars!(Integer, |this| i64::from(*this), |stored| Some(stored != 0); bool);
scalars!(Integer, |this| this.hundredths().into(), |stored| stored.try_into().ok().and_then(model::Share::from_hundredths); model::Share);
scalars!(Integer, |this| this.seconds().into(), |stored| stored.try_into().ok().and_then(model::Duration::from_seconds); model::Duration);
scalars!(Integer, |this| this.number().into(), |stored| stored.try_into().ok().and_then(model::Territory::from_number); model::Territory);
scalars!(Text, |this| without_nul(this), |stored| Some(stored); String);
scalars!(Text, |this| format!("{this:?}"), |stored| stored.parse().ok(); NaiveDateTime);
as_text!(
    NaiveDate,
    model::Iswc,
    model::IpiNameNumber,
    model::IpiBaseNumber,
    model::Isrc,
    model::Isni,
    model::Ean,
    model::Isan,
    model::Eidr,
    model::WorkNumber,
    model::PartyNumber,
    model::SenderCode,
    model::SocietyCode,
    model::Fraction,
    model::TerritoryList,
    model::PartyKind,
    model::IswcSource,
    model::Disambiguation,
    model::SourceKind,
    model::AgreementKind,
    model::Scope,
    model::State,
    model::Version,
    model::SocietyList,
    model::FolderLayout,
    model::Approval,
    code::AgreementType,
    code::Bltvr,
    code::CompositeType,
    code::Dialect,
    code::DistributionCategory,
    code::ExcerptType,
    code::IdentifierType,
    code::Instrument,
    code::IntendedPurpose,
    code::Language,
    code::LyricAdaptation,
    code::MediaType,
    code::MusicArrangement,
    code::PublisherRole,
    code::RecordingFormat,
    code::RecordingTechnique,
    code::RetractionReason,
    code::Script,
    code::SpecialAgreement,
    code::StandardInstrumentation,
    code::Subject,
    code::TextMusicRelationship,
    code::TitleType,
    code::TypeOfRight,
    code::UsaLicense,
    code::Validity,
    code::VersionType,
    code::WorkType,
    code::WriterRole
);

/// PostgreSQL's text cannot hold a NUL.
fn without_nul(text: &str) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text.to_owned() }
}

impl Put for str {
    fn put(&self, values: &mut Vec<Value>) {
        values.push(Value::Text(Some(without_nul(self))));
    }
}

impl<T: Put + ?Sized> Put for &T {
    fn put(&self, values: &mut Vec<Value>) {
        (**self).put(values);
    }
}

impl<T: Put> Put for [T] {
    fn put(&self, values: &mut Vec<Value>) {
        self.iter().for_each(|item| item.put(values));
    }
}

impl Put for Value {
    fn put(&self, values: &mut Vec<Value>) {
        values.push(self.clone());
    }
}

impl Take for Value {
    fn take(cursor: &mut Cursor) -> Result<Self> {
        cursor.next().ok_or_else(|| damaged("too few columns"))
    }
}

impl<T: Put + Default + PartialEq> Put for PerRight<T> {
    fn put(&self, values: &mut Vec<Value>) {
        (&self.pr, &self.mr, &self.sr).put(values);
    }
}

impl<T: Take + Default + PartialEq> Take for PerRight<T> {
    fn names(name: &str, names: &mut Vec<String>) {
        names.extend(["pr", "mr", "sr"].map(|right| format!("{right}_{name}")));
    }

    fn take(cursor: &mut Cursor) -> Result<Self> {
        Ok(Self { pr: T::take(cursor)?, mr: T::take(cursor)?, sr: T::take(cursor)? })
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt)*))*) => {$(
        impl<$($name: Put),*> Put for ($($name,)*) {
            fn put(&self, _values: &mut Vec<Value>) {
                $(self.$index.put(_values);)*
            }
        }

        impl<$($name: Take),*> Take for ($($name,)*) {
            fn take(_cursor: &mut Cursor) -> Result<Self> {
                Ok(($($name::take(_cursor)?,)*))
            }
        }
    )*};
}

tuples!(() (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5));

/// Adds the names of a struct's field, whose type is taken from `_field`.
pub fn field_names<S, T: Take>(_field: fn(&S) -> &T, outer: &str, name: &str, names: &mut Vec<String>) {
    T::names(&[outer, name].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_"), names);
}

/// Lays the listed fields of a struct out as columns, under their own names or those given. A struct that is given
/// the name "" has its columns unprefixed. Fields that are not listed are left at their defaults.
macro_rules! flat {
    ($($type:ty { $($field:ident $($column:literal)?),* $(, ..$rest:expr)? })*) => {$(
        impl $crate::store::flat::Put for $type {
            fn put(&self, values: &mut Vec<$crate::store::flat::Value>) {
                $($crate::store::flat::Put::put(&self.$field, values);)*
            }
        }

        impl $crate::store::flat::Take for $type {
            fn names(outer: &str, names: &mut Vec<String>) {
                $($crate::store::flat::field_names(|this: &Self| &this.$field, outer, [$($column,)? stringify!($field)][0], names);)*
            }

            fn take(cursor: &mut $crate::store::flat::Cursor) -> $crate::Result<Self> {
                Ok(Self { $($field: $crate::store::flat::Take::take(cursor)?,)* $(..$rest)? })
            }
        }
    )*};
}

/// Declares a struct whose fields are the columns of a table or a query.
macro_rules! rows {
    ($($(#[$meta:meta])* $visibility:vis struct $name:ident { $($(#[$field_meta:meta])* $field:ident $($column:literal)?: $type:ty,)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        $visibility struct $name { $($(#[$field_meta])* pub $field: $type,)* }

        flat!($name { $($field $($column)?),* });
    )*};
}
