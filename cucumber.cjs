// `npx cucumber-js` runs the same sentences from source. DRIVESPEC_RIG names a rig file.

module.exports = {
  default: {
    requireModule: ['ts-node/register/transpile-only'],
    require: ['steps/register.ts'],
  },
};
