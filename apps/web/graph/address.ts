import type { Branch, Outline } from '#libs/report/outline';

const addresses = new WeakMap<Branch, string>();

/** Names a branch by the inputs that lead to it, such as `2,1`, which hold across drawings of a map and in a link. */
export function addressOf(outline: Outline, branch: Branch): string {
  const known = addresses.get(branch);
  if (known !== undefined) return known;
  const { parent, input = '' } = branch;
  const twin = (parent?.children ?? outline.roots).filter((each) => each.input === branch.input).indexOf(branch);
  const own = input.replaceAll(/[,~%]/g, (mark) => `%${mark.charCodeAt(0)}`) + (twin > 0 ? `~${twin}` : '');
  const address = [parent && addressOf(outline, parent), own].filter(Boolean).join();
  addresses.set(branch, address);
  return address;
}

export function byAddress(outline: Outline): Map<string, Branch> {
  return new Map(outline.branches.map((branch) => [addressOf(outline, branch), branch]));
}
