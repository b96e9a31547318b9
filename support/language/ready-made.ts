import { basename, dirname } from 'node:path';
import type { Skip } from '../../core/base/errors';
import { isReadyMade } from '../../core/files/package-files';
import { missingEquipment, type Plan } from '../scenario/plan';

/**
 * Why a ready-made scenario is not for this rig, if it is not. The limits of the acceptance specs suit one motor, so a
 * simulator's default supply is no reason to hold another to them. `preview` gives the plan of the whole scenario.
 */
export function findReadyMadeSkip(plan: Plan, preview: (plan: Plan) => Plan): Skip | undefined {
  const { options, uri } = plan;
  if (options.rig.isBuiltIn || basename(dirname(uri)) !== 'acceptance' || !isReadyMade(uri)) return undefined;
  const drive = [...preview(plan).drives.values()].find(({ written }) => written.supply === undefined);
  return drive && missingEquipment('a supply', drive);
}
