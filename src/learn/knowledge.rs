//! What has been learned: for each job, a tree whose nodes are probes and whose edges are their answers.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::eval::{Combine, Task};
use crate::model::{Expr, VarId};
use crate::table::{EditId, Edits, ValueId};

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(ProbeId, TaskId, JobId, ForkId, LeafId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub u32);

/// Which of the two rows an unprimed variable is read from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Time {
    Now,
    Next,
}

/// A question about the rows, made of smaller ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Probe {
    Known(ValueId),
    Variable(VarId),
    /// The same question about the next row.
    Primed(ProbeId),
    Entry(ProbeId, ValueId),
    Edited(ProbeId, EditId),
    /// The same value, if it is a set.
    Elements(ProbeId),
    Keys(ProbeId),
    Entries(ProbeId),
    Has(ProbeId, ValueId),
    Equal(ProbeId, ProbeId),
    /// Whether the first two are the same, and the third is true.
    Same(ProbeId, ProbeId, ProbeId),
    Fits(ProbeId),
    Result(JobId),
    Each(ProbeId, TaskId, Combine),
}

/// A probe's last answer. It stands until one of the variables that it came from changes.
#[derive(Clone, Copy, Default)]
pub(super) struct Memo {
    pub answer: ValueId,
    pub variables: u64,
    pub moment: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Branch {
    Unknown,
    Ask(ProbeId, NodeId),
    Value(ValueId),
    Disabled,
    Steps(LeafId),
    /// Only the plain evaluator can tell.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// With its argument, or [`ValueId::NONE`].
    Task(TaskId, ValueId),
    Action(usize),
    Alternative(ForkId, ValueId),
}

pub(super) struct Job {
    pub origin: Origin,
    pub root: Branch,
    /// Whether its tree asks for the results of its parts.
    pub is_split: bool,
    pub uses: u32,
    pub lessons: u32,
}

/// A place where an action branches, as one leaf of its tree meets it.
pub(super) struct Fork {
    pub parent: JobId,
    /// How many forks come before it in that job.
    pub ordinal: usize,
    pub at: Expr,
    pub alternatives: ProbeId,
}

#[derive(Clone, Copy)]
pub(super) enum Write {
    Put(VarId, ValueId),
    Edit(VarId, EditId),
}

pub(super) enum Step {
    Successor(Box<[Write]>),
    Fork(ForkId),
}

#[derive(Default)]
pub(super) struct Knowledge {
    pub probes: IndexSet<Probe, FxBuildHasher>,
    /// For each probe, by [`Time`].
    pub memos: Vec<[Memo; 2]>,
    pub tasks: IndexSet<Arc<Task>, FxBuildHasher>,
    pub jobs: Vec<Job>,
    by_task: FxHashMap<(TaskId, ValueId), JobId>,
    by_fork: FxHashMap<(ForkId, ValueId), JobId>,
    pub forks: Vec<Fork>,
    pub edges: FxHashMap<(NodeId, ValueId), Branch>,
    pub node_count: u32,
    pub leaves: Vec<Arc<[Step]>>,
    pub step_count: usize,
    pub edits: Edits,
}

fn add_job(jobs: &mut Vec<Job>, origin: Origin) -> JobId {
    jobs.push(Job { origin, root: Branch::Unknown, is_split: false, uses: 0, lessons: 0 });
    JobId(jobs.len() as u32 - 1)
}

impl Knowledge {
    /// The first jobs are the actions.
    pub fn new(action_count: usize) -> Self {
        let mut knowledge = Self::default();
        for action in 0..action_count {
            add_job(&mut knowledge.jobs, Origin::Action(action));
        }
        knowledge
    }

    pub fn probe(&mut self, probe: Probe) -> ProbeId {
        let (index, is_new) = self.probes.insert_full(probe);
        if is_new {
            self.memos.push(Default::default());
        }
        ProbeId(index as u32)
    }

    pub fn task(&mut self, task: Task) -> TaskId {
        TaskId(
            self.tasks.get_index_of(&task).unwrap_or_else(|| self.tasks.insert_full(Arc::new(task)).0) as u32
        )
    }

    #[inline]
    pub fn job(&mut self, task: TaskId, argument: ValueId) -> JobId {
        if let Some(job) = self.by_task.get(&(task, argument)) {
            return *job;
        }
        *self.by_task.entry((task, argument)).or_insert(add_job(&mut self.jobs, Origin::Task(task, argument)))
    }

    #[inline]
    pub fn alternative(&mut self, fork: ForkId, element: ValueId) -> JobId {
        if let Some(job) = self.by_fork.get(&(fork, element)) {
            return *job;
        }
        *self
            .by_fork
            .entry((fork, element))
            .or_insert(add_job(&mut self.jobs, Origin::Alternative(fork, element)))
    }

    /// An estimate, with the slack of hash tables and what each entry owns.
    pub fn bytes(&self) -> usize {
        120 * self.probes.len()
            + 250 * self.tasks.len()
            + 70 * (self.jobs.len() + self.step_count)
            + 40 * self.edges.len()
            + 100 * self.edits.count()
    }
}
