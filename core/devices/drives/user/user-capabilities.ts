// The parameters, torque control and position control of a user's driver.
import { DriveFailure, SpecError } from '../../../base/errors';
import { findByName, unknownName } from '../../../base/nearest';
import { checkBounds } from '../../../measure/setting';
import { fromBase, parseUnit, toBase, type Unit } from '../../../measure/unit';
import type { DeclaredCapabilities, DriveCapabilities, DriveParameter } from '../../capabilities';
import type { Effect, Port } from '../../port';
import type { DriverParameter } from '../../public-types';
import { isObject, isTextList, readEntries, requireKnownKeys, requireShape } from '../../shape';
import { toEffect } from './user-driver-port';
import type { CapabilityMethods, ParameterMethods } from './user-driver-types';

type Methods = ParameterMethods & CapabilityMethods;

interface UserParameter extends DriveParameter<unknown> {
  readonly unit: Unit;
}

export interface UserCapabilities extends DeclaredCapabilities<unknown> {
  readonly parameters: readonly UserParameter[];
  /** Those that the driver has to have. A method that the definition does not ask for is left alone. */
  readonly methods: readonly (keyof Methods)[];
}

const capabilityNames = ['setTorque', 'moveTo', 'saveParameters'] as const;

function readParameter(declared: DriverParameter, name: string): UserParameter {
  requireShape(isObject(declared), "It must be like { unit: 'ms' }", declared);
  requireKnownKeys(declared, ['unit', 'min', 'max', 'above', 'readOnly', 'effect']);
  const { unit: symbol = '', readOnly, effect: describe = () => undefined, ...bounds } = declared;
  requireShape(/^[^"]*\S[^"]*$/.test(name), 'Its name must be a text with no double quote', name);
  requireShape(typeof symbol === 'string', "Its unit must be a text such as 'rpm'", symbol);
  requireShape(typeof describe === 'function', '"effect" must be a function', describe);
  requireShape(Object.values(bounds).every(Number.isFinite), 'Its bounds must be numbers', bounds);
  const unit = parseUnit(symbol);
  const inBase = Object.fromEntries(Object.entries(bounds).map(([key, bound]) => [key, toBase(bound, unit)]));
  const effect = (value: number): Effect =>
    toEffect(describe(fromBase(checkBounds(unit.kind, value, inBase), unit)) ?? {});
  return { name, unit, kind: unit.kind, effect: readOnly ? undefined : effect };
}

/** Throws a SpecError if the definition's `parameters` or `capabilities` have the wrong shape. */
export function readCapabilities({
  parameters: table = {},
  capabilities = [],
}: {
  readonly parameters?: unknown;
  readonly capabilities?: unknown;
}): UserCapabilities {
  requireShape(isObject(table), `"parameters" must be like { 'ramp time': { unit: 'ms' } }`, table);
  requireShape(isTextList(capabilities), '"capabilities" must list names of methods', capabilities);
  const unknown = capabilities.find((name) => !capabilityNames.some((known) => known === name));
  if (unknown !== undefined) throw new SpecError(unknownName('capability', unknown, capabilityNames));
  const parameters = readEntries('parameter', table as Record<string, DriverParameter>, readParameter).map(
    ([, row]) => row,
  );
  const ifListed = (name: keyof Methods): (() => void) | undefined =>
    capabilities.includes(name) ? () => {} : undefined;
  return {
    parameters,
    savesParameters: capabilities.includes('saveParameters'),
    checkTorque: ifListed('setTorque'),
    checkMove: ifListed('moveTo'),
    methods: [
      ...(parameters.length > 0 ? ['readParameter', 'writeParameter'] : []),
      ...capabilities,
    ] as (keyof Methods)[],
  };
}

/** What the adapter around the driver lends to these methods. */
export interface CapabilityHost {
  /** Runs a method of the user's. `reads` if it changes nothing. */
  call(reads: boolean, work: () => unknown): Promise<unknown>;
  /** Passes the interlock for a command that starts the motor. */
  permitStart(effect: Effect): void;
}

/** It is JSON, so the guardian can put it back too. The value is in the parameter's unit. */
interface SavedParameter {
  readonly name: string;
  readonly value: number;
}

const settingKey = (name: string): string => `parameter ${name}`;

function requireNumbers(method: string, ...values: unknown[]): void {
  requireShape(values.every(Number.isFinite), `What ${method} is given must be numbers`, values);
}

/** Guards the declared methods in place, so that the user's own steps pass the same guards, and adapts them to a Drive. */
export function adaptCapabilities(
  { parameters, methods }: UserCapabilities,
  driver: object,
  port: Port<unknown>,
  { call, permitStart }: CapabilityHost,
): DriveCapabilities & { restore(saved: SavedParameter): Promise<void> } {
  const own = driver as Methods;
  const missing = methods.filter((name) => typeof own[name] !== 'function');
  if (missing.length > 0) throw new SpecError(`What connect returns has no method ${missing.join(', ')}. Add it.`);
  const plain = Object.fromEntries(methods.map((name) => [name, own[name].bind(own)])) as unknown as Methods;
  const find = (name: string): UserParameter => findByName('parameter', name, parameters);

  const guarded: Methods = {
    async readParameter(written) {
      const { name } = find(written);
      const value = await call(true, () => plain.readParameter(name));
      requireShape(typeof value === 'number', `readParameter('${name}') must give a number`, value);
      if (Number.isFinite(value)) return value;
      throw new DriveFailure(
        `The parameter "${name}" of the drive "${port.name}" reads ${value}, which is not a valid reading.`,
      );
    },
    async writeParameter(written, value) {
      const { name, unit, effect } = find(written);
      requireNumbers('writeParameter', value);
      if (!effect) throw new SpecError(`The parameter "${name}" is read-only.`);
      port.permit(effect(toBase(value, unit), port.options));
      await port.restoreLater(
        settingKey(name),
        async (): Promise<SavedParameter> => ({ name, value: await own.readParameter(name) }),
      );
      await call(false, () => plain.writeParameter(name, value));
    },
    async saveParameters() {
      port.permit({ writes: true, rom: true });
      await call(false, () => plain.saveParameters());
      for (const { name } of parameters) port.keepSetting(settingKey(name));
    },
    async setTorque(torqueNm) {
      requireNumbers('setTorque', torqueNm);
      permitStart({ torqueNm });
      await call(false, () => plain.setTorque(torqueNm));
    },
    async moveTo(positionDeg, speedRpm) {
      requireNumbers('moveTo', positionDeg, speedRpm);
      permitStart({ toPosition: true, positionDeg, speedRpm });
      await call(false, () => plain.moveTo(positionDeg, speedRpm));
    },
  };
  for (const name of methods) Object.assign(own, { [name]: guarded[name] });

  return {
    ...guarded,
    readParameter: async (name) => toBase(await guarded.readParameter(name), find(name).unit),
    writeParameter: (name, value) => guarded.writeParameter(name, fromBase(value, find(name).unit)),
    setTorque: ({ torqueNm }) => guarded.setTorque(torqueNm),
    // What the drive held goes back even if it is outside the declared bounds.
    restore: async ({ name, value }) => void (await call(false, () => plain.writeParameter(name, value))),
  };
}
