import { formatAmount } from "league-of-identity";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../app/hooks";
import { Avatar } from "../ui/avatar";
import { Button, CopyButton } from "../ui/button";
import { Await, Progress } from "../ui/feedback";
import { Form, TextField } from "../ui/fields";
import { day, shortHex } from "../ui/format";
import { Card, Hex } from "../ui/page";
import { addAsset, useTreasury } from "./assets";
import { usePages } from "./paging";
import { titleOf } from "./parts";
import { accessOf, readerTokens, useReadings } from "./reading";
import { isActive, type DaoView } from "./view";

const PAGE_SIZE = 50;

export function TreasuryTab({ view }: { view: DaoView }): VNode {
  const { dao, href } = view;
  const treasury = useTreasury(view);
  const pay = isActive(view) && (
    <a class="button small" href={`${href}/propose?kind=payment`}>
      Propose a payment
    </a>
  );
  return (
    <>
      <Card title="Balances" actions={pay}>
        <Await loaded={treasury} what="the balances">
          {({ balances, complete }) => (
            <>
              <ul class="list" aria-label="Balances">
                {balances.map(({ asset, amount }) => (
                  <li key={asset.address}>
                    <Avatar name={asset.symbol} />
                    <strong class="grow amount">{formatAmount(amount, asset)}</strong>
                    {asset.address && <Hex value={asset.address} what={`the address of ${asset.symbol}`} />}
                  </li>
                ))}
              </ul>
              {!complete && <small>An asset that no proposal has named may be missing here.</small>}
            </>
          )}
        </Await>
        <AddAsset view={view} />
      </Card>
      <Card title="How to deposit">
        <p class="muted">
          Send ether or any ERC-20 to this address, from a wallet or an exchange, on {chainName(dao.chainId)}. What is
          sent on another chain is lost. Only a passed proposal can take money out.
        </p>
        <div class="row deposit">
          <code class="grow">{dao.address}</code>
          <CopyButton wide text={dao.address} what="address" />
        </div>
      </Card>
      <Payments view={view} />
    </>
  );
}

const CHAINS = new Map([
  [1, "Ethereum"],
  [10, "OP Mainnet"],
  [100, "Gnosis"],
  [8453, "Base"],
  [42161, "Arbitrum One"],
  [11155111, "Sepolia"],
]);

function chainName(id: number): string {
  return CHAINS.has(id) ? `${CHAINS.get(id)} (chain ${id})` : `chain ${id}`;
}

function AddAsset({ view: { app, dao } }: { view: DaoView }): VNode {
  const [typed, setTyped] = useState("");
  const action = useAction();
  const add = (): void =>
    action.run(async () => {
      const { address } = await dao.asset(typed);
      if (address) addAsset(app.store, dao.address, address);
      setTyped("");
    });
  return (
    <details class="more">
      <summary>Is an asset missing?</summary>
      <Form onSubmit={add}>
        <TextField label="Address of its contract" mono placeholder="0x…" value={typed} onChange={setTyped} />
        <Progress action={action} />
        <Button submit busy={action.busy}>
          Show its balance
        </Button>
      </Form>
    </details>
  );
}

function Payments({ view }: { view: DaoView }): VNode {
  const { dao, href, status } = view;
  const list = usePages(
    (cursor) => dao.payments({ limit: PAGE_SIZE, cursor, tokens: readerTokens(view) }),
    `${view.revision} ${status.treasury} ${accessOf(view)}`,
  );
  const stateOf = useReadings(view, list.value?.items.map(({ proposal }) => proposal) ?? []);
  return (
    <Card title="Past payments">
      <Await loaded={list} what="payments">
        {({ items, next }) =>
          items.length === 0 ? (
            <p class="muted">{next ? "The latest proposals paid nothing." : "Nothing has been paid yet."}</p>
          ) : (
            <ul class="list" aria-label="Past payments">
              {items.map(({ proposal, amount, asset, payee, to }, i) => (
                <li key={i}>
                  <div class="grow">
                    <strong title={to}>
                      {formatAmount(amount, asset)} to <bdi>{payee ?? shortHex(to)}</bdi>
                    </strong>
                    <small>
                      <a href={`${href}/proposals/${proposal.number}`}>{titleOf(stateOf(proposal))}</a>, paid on{" "}
                      {day(proposal.executedAt ?? proposal.closesAt)}
                    </small>
                  </div>
                </li>
              ))}
            </ul>
          )
        }
      </Await>
      {list.more && (
        <Button busy={list.busy} onClick={list.more}>
          Show older ones
        </Button>
      )}
    </Card>
  );
}
