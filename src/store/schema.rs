//! The tables that are queried through diesel's DSL.

diesel::table! {
    ledger (id) {
        id -> Integer,
        name -> Text,
        ipi -> Text,
        code -> Text,
        tick -> BigInt,
        evaluated_on -> Text,
        evaluated_by -> Text,
    }
}

diesel::table! {
    operations (id) {
        id -> BigInt,
        uuid -> Text,
        at -> Text,
        actor -> Text,
        kind -> Text,
        summary -> Text,
        undoes -> Nullable<BigInt>,
    }
}
