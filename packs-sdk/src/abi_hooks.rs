//! Serves the `hook-dialect` export from a [`HookDialect`].

use crate::Result;
use crate::abi::Exported;
use crate::abi::hooks::exports::packbox::plugin::hook_dialect as wit;
use crate::abi_items::lift_object;
use crate::hooks::{Answer, Call, Decision, HookDialect, Reply};

impl<D: HookDialect> wit::Guest for Exported<D> {
    fn read_event(call: wit::Call) -> Result<Vec<String>, String> {
        Ok(D::read_event(&lift_call(call)?)?.iter().map(ToString::to_string).collect())
    }

    fn write_reply(call: wit::Call, answer: wit::Answer) -> Result<wit::Reply, String> {
        let Reply { stdout, stderr, exit_code } =
            D::write_reply(&lift_call(call)?, &lift_answer(answer)?)?;
        Ok(wit::Reply { stdout, stderr, exit_code })
    }
}

fn lift_call(wit::Call { target, event, input, root, extras }: wit::Call) -> Result<Call> {
    Ok(Call { target, event, input, root, extras: lift_object(&extras)? })
}

fn lift_answer(answer: wit::Answer) -> Result<Answer> {
    Ok(Answer {
        decision: match answer.decision {
            wit::Decision::Proceed => Decision::Proceed,
            wit::Decision::Allow => Decision::Allow,
            wit::Decision::Ask => Decision::Ask,
            wit::Decision::Block => Decision::Block,
        },
        reason: answer.reason,
        context: answer.context,
        failure: answer.failure,
        extras: lift_object(&answer.extras)?,
    })
}
