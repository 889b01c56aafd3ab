//! What needs a person, and what people have done about it.

use std::collections::HashMap;

use chrono::NaiveDate;

use super::flat::Take;
use super::statement::{Batch, among};
use super::{Db, Id};
use crate::error::Result;
use crate::model::{Message, WorkNumber, words};

words! {
    /// Why something needs a person, the most pressing first.
    pub enum ItemKind {
        FileRejected = "file_rejected",
        Rejected = "rejected",
        Conflict = "conflict",
        Changed = "changed",
        RetractionFailed = "retraction_failed",
        UnknownStatus = "unknown_status",
        RetractByHand = "retract_by_hand",
        Decide = "decide",
        Held = "held",
        IswcClash = "iswc_clash",
        /// An ISWC request or a licence report was refused, or cannot go out.
        Supplement = "supplement",
        IswcTask = "iswc_task",
        IswcNotice = "iswc_notice",
        Unreadable = "unreadable",
        /// A file that `sync` imported drew warnings, which nobody has seen.
        ImportWarning = "import_warning",
        Unmatched = "unmatched",
        Approval = "approval",
        Delivery = "delivery",
        Unanswered = "unanswered",
        Expiring = "expiring",
    }
}

words! {
    pub enum ActionKind {
        Note = "note",
        Snooze = "snooze",
        Dismiss = "dismiss",
        Reopen = "reopen",
    }
}

impl ItemKind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::FileRejected => "Rejected files",
            Self::Rejected => "Rejected",
            Self::Conflict => "In conflict",
            Self::Changed => "Changed by the society",
            Self::RetractionFailed => "Failed retractions",
            Self::UnknownStatus => "Unknown statuses",
            Self::RetractByHand => "Retractions to send by hand",
            Self::Decide => "Claims to decide on",
            Self::Held => "Held",
            Self::IswcClash => "ISWC clashes",
            Self::Supplement => "ISWC requests and licence reports in trouble",
            Self::IswcTask => "ISWC workflow tasks",
            Self::IswcNotice => "ISWC notices",
            Self::Unreadable => "Unreadable files",
            Self::ImportWarning => "Warnings from unattended imports",
            Self::Unmatched => "Answers that match nothing",
            Self::Approval => "Files to approve",
            Self::Delivery => "Deliveries in trouble",
            Self::Unanswered => "Unanswered for too long",
            Self::Expiring => "Terms that end soon",
        }
    }
}

as_text!(ItemKind, ActionKind);

rows! {
    pub struct Item {
        /// Follows from what the item is about, so it is the same in whatever order answers arrived.
        item: String,
        kind: ItemKind,
        work_id: Option<Id>,
        recipient_id: Option<Id>,
        subject: String,
        cause: String,
        since: NaiveDate,
    }

    pub struct Action {
        id: Id,
        item: String,
        work_id: Option<Id>,
        action: ActionKind,
        text: Option<String>,
        hidden_until: Option<NaiveDate>,
        operation_id: Id,
    }

    /// The items that have one kind and recipient, and whose causes have one pattern.
    pub struct ItemGroup {
        kind: ItemKind,
        recipient_id: Option<Id>,
        pattern: String,
        /// The cause, if all have the same, and otherwise the pattern.
        cause: String,
        items: u64,
        since: NaiveDate,
    }
}

/// The items whose last snooze or dismissal still runs on the day that is bound.
const HIDDEN: &str = "SELECT a.item FROM worklist_actions a WHERE a.hidden_until > ? AND NOT EXISTS (
    SELECT 1 FROM worklist_actions later WHERE later.item = a.item AND later.id > a.id AND later.action <> 'note')";

/// An item with the number and title of its work.
pub type TitledItem = (Item, Option<WorkNumber>, Option<String>);

impl Db {
    /// Replaces these works' items of some kinds, for one recipient or all. An item that stays keeps the earlier date.
    pub fn replace_items(
        &mut self,
        kinds: &[ItemKind],
        works: &[Id],
        recipient: Option<Id>,
        mut items: Vec<Item>,
    ) -> Result<()> {
        let whose = recipient.map_or(String::new(), |id| format!("AND recipient_id = {id}"));
        let condition = format!("work_id {} AND kind IN ({}) {whose}", among(works), vec!["?"; kinds.len()].join(","));
        let old: HashMap<String, NaiveDate> = self
            .rows(&format!("DELETE FROM worklist WHERE {condition} RETURNING item, since"), kinds)?
            .into_iter()
            .collect();
        if recipient.is_some() {
            items
                .iter_mut()
                .for_each(|item| item.since = old.get(&item.item).map_or(item.since, |since| item.since.min(*since)));
        }
        self.add_items(&items)
    }

    pub fn add_items(&mut self, items: &[Item]) -> Result<()> {
        let rows = items.iter().map(|item| (Message::pattern(&item.cause), item));
        self.insert_with(Batch::of::<Item>("worklist", &["pattern"]).with(rows), " ON CONFLICT DO NOTHING")
    }

    pub fn remove_items(&mut self, kind: ItemKind, subject: &str) -> Result<usize> {
        self.execute("DELETE FROM worklist WHERE kind = ? AND subject = ?", (kind, subject))
    }

    pub fn items_about(&mut self, kind: ItemKind, subject: &str) -> Result<Vec<Item>> {
        self.select("worklist", "kind = ? AND subject = ?", (kind, subject))
    }

    pub fn item(&mut self, item: &str) -> Result<Option<Item>> {
        Ok(self.select("worklist", "item = ?", item)?.pop())
    }

    /// Drops the ISWC clashes that have been settled: the work has the ISWC, and no other work does.
    pub fn drop_settled_clashes(&mut self) -> Result<()> {
        self.script(
            "DELETE FROM worklist WHERE kind = 'iswc_clash'
            AND NOT EXISTS (SELECT 1 FROM works o WHERE o.iswc = worklist.subject AND o.id <> worklist.work_id AND o.removed = 0)
            AND (EXISTS (SELECT 1 FROM works w WHERE w.id = worklist.work_id AND (w.iswc = worklist.subject OR w.removed = 1))
                OR EXISTS (SELECT 1 FROM other_iswcs a WHERE a.work_id = worklist.work_id AND a.iswc = worklist.subject))",
        )
    }

    /// The groups of items that are shown on a day, the largest of each kind first.
    pub fn item_groups(&mut self, day: NaiveDate) -> Result<Vec<ItemGroup>> {
        let groups = format!(
            "SELECT kind, recipient_id, pattern, CASE WHEN min(cause) = max(cause) THEN min(cause) ELSE pattern END AS cause,
                count(*) AS items, min(since) AS since,
                row_number() OVER (PARTITION BY kind ORDER BY count(*) DESC, pattern) AS place
            FROM worklist WHERE item NOT IN ({HIDDEN}) GROUP BY pattern, kind, recipient_id"
        );
        // Past the twenty largest, a kind's causes are counted together.
        let sql = format!(
            "SELECT kind, CASE WHEN place <= 20 THEN recipient_id END, CASE WHEN place <= 20 THEN pattern ELSE '' END,
                CASE WHEN place <= 20 THEN cause ELSE '' END, CAST(sum(items) AS BIGINT), min(since)
            FROM ({groups}) g GROUP BY 1, 2, 3, 4 ORDER BY min(place)"
        );
        self.rows(&sql, day)
    }

    /// The items that pass the filter on a day, each with its work's number and title: the most pressing kind first,
    /// and of each kind the oldest.
    pub fn items(&mut self, day: NaiveDate, filter: &ItemFilter) -> Result<Vec<TitledItem>> {
        let keys = [("work_id", filter.work), ("recipient_id", filter.recipient)];
        let keys: String = keys.iter().filter_map(|(column, id)| Some(format!(" AND {column} = {}", (*id)?))).collect();
        let places: String =
            (0..).zip(ItemKind::ALL).map(|(place, kind)| format!(" WHEN '{kind}' THEN {place}")).collect();
        // With one kind, the index gives the order.
        let (of_kind, order) = match filter.kind {
            Some(kind) => (format!("AND kind = '{kind}'"), "since, work_id, item".to_owned()),
            None => (String::new(), format!("CASE kind {places} END, since, work_id, item")),
        };
        let sql = format!(
            "SELECT {}, w.number, w.title FROM (
                SELECT * FROM worklist WHERE item {} ({HIDDEN}) {} {of_kind} {keys} ORDER BY {order} LIMIT ?
            ) i LEFT JOIN works w ON w.id = i.work_id ORDER BY {order}",
            Item::columns("i."),
            if filter.hidden { "IN" } else { "NOT IN" },
            if filter.pattern.is_some() { "AND pattern = ?" } else { "" },
        );
        self.rows(&sql, (day, filter.pattern.as_slice(), filter.most))
    }

    pub fn insert_action(&mut self, action: Action) -> Result<()> {
        let id = self.next_id("worklist_actions")?;
        self.insert(Batch::of::<Action>("worklist_actions", &[]).with([Action { id, ..action }]))
    }

    /// What was done about these items. Each item's actions are in order.
    pub fn actions_on(&mut self, items: &[&str]) -> Result<Vec<Action>> {
        self.rows_for(
            &format!("SELECT {} FROM worklist_actions WHERE item IN (?) ORDER BY id", Action::columns("")),
            items,
        )
    }

    pub fn actions_of_work(&mut self, work: Id) -> Result<Vec<Action>> {
        self.select("worklist_actions", "work_id = ? ORDER BY id", work)
    }
}

#[derive(Clone, Debug, Default)]
pub struct ItemFilter {
    pub kind: Option<ItemKind>,
    /// The pattern of the cause.
    pub pattern: Option<String>,
    /// Those that are snoozed or dismissed, in place of those that are shown.
    pub hidden: bool,
    pub work: Option<Id>,
    pub recipient: Option<Id>,
    pub most: u32,
}
