// Each test pins something outside Cucumber's public API, so that an upgrade which changes it fails here.
import { expect, onTestFinished, test, vi } from 'vitest';

const cucumber = require('@cucumber/cucumber');
const adapter = require('../../dist/support/cucumber/cucumber-adapter');
const { parseFeature } = require('../../dist/support/gherkin/features');

const { After, AfterAll, Before, BeforeAll, defineParameterType, defineStep, Given, Then } = adapter.definers;

const load = (define, hasUserSteps = true) =>
  adapter.CucumberRuntime.load(async () => {
    define();
    return new Map();
  }, hasUserSteps);

/** Runs a scenario whose steps are those of the definitions, in order. Gives Cucumber's events. */
async function run(runtime, ...steps) {
  const text = `Feature: F\n@fast\nScenario: S\n${steps.map((step) => `* ${step}\n`).join('')}`;
  const events = [];
  await runtime.run(
    parseFeature(text, 'a.feature')[0],
    runtime.definitions.map(({ id }) => id),
    {
      started: (index) => events.push(`start ${index ?? 'hook'}`),
      finished: (index, { status, exception }) => events.push(`${status} ${exception?.message ?? index ?? 'hook'}`),
      attached: ({ body, mediaType }) => events.push(`${mediaType} ${body}`),
    },
  );
  return events;
}

test("the definers and the World are those of Cucumber's entry", async () => {
  const { definitions } = await load(() => cucumber.When('a', () => {}));
  expect(definitions).toMatchObject([{ source: 'a', keyword: 'When' }]);
  expect(adapter.World).toBe(cucumber.World);
});

test('a definition gives its patterns and arguments, before and after the library is finalized', async () => {
  let early = [];
  const { definitions } = await load(() => {
    defineParameterType({ name: 'side', regexp: [/left/, /right/] });
    Given('{int} turn(s) {side}', (_count, _side) => {});
    defineStep(/^(a)?(b(c))$/i, (_a, _bc) => {});
    early = adapter.listDefinitions(new Map());
  });
  for (const [expression, regexp] of [early, definitions]) {
    expect(expression.regexp.test('2 turns left')).toBe(true);
    expect(expression.extractArguments('2 turns left')).toEqual(['2', 'left']);
    expect(expression.parameterPattern('side')).toBe('left|right');
    expect(regexp).toMatchObject({ keyword: 'Unknown', regexp: /^(a)?(b(c))$/i, parameterPattern: undefined });
    expect(regexp.extractArguments('bc')).toEqual([undefined, 'bc']);
  }
});

test('a wrapped function is still known by its keyword and its sentence', async () => {
  const code = () => {};
  const sentence = { expression: 'a' };
  const { definitions } = await adapter.CucumberRuntime.load(async () => {
    adapter.definers.setDefinitionFunctionWrapper((inner) => () => inner());
    Given('a', code);
    Then('b', code);
    return new Map([[code, sentence]]);
  }, true);
  expect(definitions[0].sentence).toBe(sentence);
  expect([adapter.definedKeyword(code), adapter.definedKeyword(() => {})]).toEqual(['Then', undefined]);
});

test("a built-in sentence's expression is parsed on first use, and runs as any other", async () => {
  const step = vi.fn();
  const [good, bad] = [(count) => step(count), () => {}];
  const sentences = new Map([
    [good, { expression: '{int} turn(s)' }],
    [bad, { expression: 'an {unknown} type' }],
  ]);
  const runtime = await adapter.CucumberRuntime.load(async () => {
    for (const [code, { expression }] of sentences) defineStep(expression, code);
    return sentences;
  }, false);
  expect(runtime.definitions.map(({ source }) => source)).toEqual(['{int} turn(s)', 'an {unknown} type']);
  expect(() => runtime.definitions[1].regexp).toThrow(/Undefined parameter type/);
  await run(runtime, '2 turns');
  expect(step).toHaveBeenCalledWith(2);
});

test("a definition's location can be corrected, or not looked up at all", async () => {
  const { definitions } = await load(() => {
    Given('a', () => {});
    adapter.withoutLocations(() => Given('b', () => {}));
    Given('c', () => {});
    adapter.setLastStepLocation('steps.ts', 7);
  });
  expect(definitions.map(({ location }) => location)).toEqual([
    expect.stringMatching(/cucumber-adapter\.test\.ts:\d+$/),
    'unknown:0',
    'steps.ts:7',
  ]);
});

test('a running step gets its arguments through the d flag', async () => {
  const step = vi.fn((_text, _number) => {});
  const runtime = await load(() => Given('say {string} {float} times', (text, number) => step(text, number)));
  const exec = vi.spyOn(RegExp.prototype, 'exec');
  onTestFinished(() => exec.mockRestore());
  await run(runtime, "say 'hello' 1.5 times");
  const used = exec.mock.contexts.filter(({ source }) => source.startsWith('^say ')).map(({ flags }) => flags);
  expect(used).toEqual(['d']);
  expect(step).toHaveBeenCalledWith('hello', 1.5);
});

test('hooks and steps run in order, and a failure skips the steps after it', async () => {
  const attach = (text) =>
    function () {
      this.attach(text);
    };
  const runtime = await load(() => {
    Before('@fast', attach('before'));
    Before('@slow', attach('never'));
    After(attach('last'));
    After(attach('after'));
    Given('a', () => {});
    Given('b', () => Promise.reject(new Error('Boom.')));
    Given('c', attach('never'));
  });
  const hook = (text) => ['start hook', `text/plain ${text}`, 'PASSED hook'];
  expect(await run(runtime, 'a', 'b', 'c')).toEqual([
    ...hook('before'),
    ...['start 0', 'PASSED 0', 'start 1', 'FAILED Boom.', 'start 2', 'SKIPPED 2'],
    ...hook('after'),
    ...hook('last'),
  ]);
});

test("Cucumber's `world` has its scope only where there are users' steps", async () => {
  const define = () => Given('a', () => void cucumber.world.parameters);
  expect((await run(await load(define, false), 'a'))[1]).toMatch(/^FAILED .*incorrect scope/);
  expect((await run(await load(define, true), 'a'))[1]).toBe('PASSED 0');
});

test("the hooks of a whole run are called, and a failure has the hook's own message", async () => {
  const before = vi.fn();
  const runtime = await load(() => {
    BeforeAll(() => before());
    AfterAll(() => Promise.reject(new Error('Boom.')));
  });
  await runtime.runHooks('BeforeAll');
  expect(before).toHaveBeenCalledOnce();
  await expect(runtime.runHooks('AfterAll')).rejects.toThrow(/AfterAll hook failed: Boom\.$/);
});
